"""Scores the default forecast on real epidemics, beside the forecast hubs and a moving average.

It needs the real data under EPIRELIEF_SHARED. Name some of flusight, europe and outbreaks to run only those.
"""

import datetime as dt
import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from data_contracts.workspace import load_settings, read_inputs
from planner.epidemic.scoring import interval_score
from planner.epidemic.uncertainty import HUB_LEVELS
from tasks.studies.backtest import Backtest, backtest

HUBS = {
    "flusight": {"2023-24": ("2023-10-08", 30), "2024-25, left out": ("2024-11-17", 28)},
    "europe": {"First year": ("2021-03-08", 53), "Second year, left out": ("2022-03-14", 51)},
}
# The first Sunday, and the mean WIS of the first release's moving average.
OUTBREAKS = {
    "ebola_west_africa_2014": ("2014-03-30", 14.59),
    "cholera_haiti_2010": ("2010-10-24", 556.92),
    "covid_south_africa_2020": ("2020-03-15", 744.47),
    "measles_texas_2025": ("2025-02-09", 3.83),
    "ebola_sierra_leone_2014": ("2014-06-01", 4.97),
    "zika_colombia_2015": ("2015-09-13", 46.85),
}
KEY = ["forecast_date", "area", "target_end_date"]


def weekly_backtest(folder: Path, first: str, weeks: int, compare: str = "[]") -> Backtest:
    settings = load_settings(folder, [f"epidemic.compare={compare}"])
    dates = [dt.date.fromisoformat(first) + dt.timedelta(weeks=week) for week in range(weeks)]
    return backtest(read_inputs(folder, settings).tables, settings, dates)


def on_hubs_tasks(forecasts: pd.DataFrame, tasks: pd.DataFrame) -> pd.DataFrame:
    """The hub's tasks of the same dates, with our scores beside its own."""
    ours = forecasts.rename(columns={"reference_date": KEY[0], "location": KEY[1]}).astype(
        dict.fromkeys(KEY, str)
    )
    wide = ours.pivot_table("value", KEY, "output_type_id")
    tasks = tasks[tasks[KEY[0]].isin(ours[KEY[0]])]
    values, outcome = wide.loc[pd.MultiIndex.from_frame(tasks[KEY])].to_numpy(), tasks["observed"].to_numpy()
    at = dict(zip(HUB_LEVELS, values.T, strict=True))
    return tasks.assign(
        wis=interval_score(values, outcome),
        logwis=interval_score(np.log1p(values), np.log1p(outcome)),
        within_50=(at[0.25] <= outcome) & (outcome <= at[0.75]),
        within_95=(at[0.025] <= outcome) & (outcome <= at[0.975]),
    )


def beside_hub(shared: Path, name: str) -> None:
    tasks = pd.read_csv(shared / "data" / name / "tasks.csv.gz")
    periods = {
        period: on_hubs_tasks(weekly_backtest(shared / "cases" / name, *dates).hubverse, tasks)
        for period, dates in HUBS[name].items()
    }
    print(
        f"| {name} | Relative WIS | The hub's | On the log scale | The hub's | 50% coverage | 95% coverage |"
    )
    for period, rows in {**periods, "Both": pd.concat(periods.values())}.items():
        figures = [
            rows[score + whose].sum() / rows[f"{score}_baseline"].sum()
            for score in ("wis", "logwis")
            for whose in ("", "_ensemble")
        ]
        figures += [rows["within_50"].mean(), rows["within_95"].mean()]
        print(f"| {period} |", *(f"{figure:.3f} |" for figure in figures), flush=True)


def beside_moving_average(shared: Path) -> None:
    print("| Outbreak | WIS | ÷ released moving average | ÷ today's | In weeks 1-4 | 95% coverage |")
    ratios = []
    for name, (first, released) in OUTBREAKS.items():
        result = weekly_backtest(shared / "cases" / "outbreaks" / name, first, 16, '["moving_average"]')
        scored = result.tables["backtest_forecasts"]
        ours, plain = (rows.reset_index() for _, rows in scored.groupby("model"))
        early = ours["reference_date"] < pd.Timestamp(first) + pd.Timedelta(weeks=4)
        ratios.append(ours["wis"].mean() / released)
        figures = [ours["wis"].mean(), ratios[-1], ours["wis"].sum() / plain["wis"].sum()]
        figures.append(ours["wis"][early].sum() / plain["wis"][early].sum())
        figures.append(ours["observed"].between(ours["lower_95"], ours["upper_95"]).mean())
        print(f"| {name} |", *(f"{figure:.2f} |" for figure in figures), flush=True)
    means = [np.exp(np.log(part).mean()) for part in (ratios, ratios[:-2], ratios[-2:])]
    print("Geometric mean {:.3f}: {:.3f} in sample, {:.3f} on the last two, left out.".format(*means))


def main() -> None:
    if not (shared := os.environ.get("EPIRELIEF_SHARED")):
        print("Skipped: EPIRELIEF_SHARED names no folder of real data.")
        return
    names = sys.argv[1:] or ["outbreaks", *HUBS]
    for name in names:
        if name in HUBS:
            beside_hub(Path(shared), name)
        else:
            beside_moving_average(Path(shared))


if __name__ == "__main__":
    main()
