"""Real series that stand in for use, read from the folder that EPIRELIEF_SHARED names."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from data_contracts.tables import INPUTS
from data_contracts.workspace import load_settings, read_inputs
from planner.records import Tables

SHARED = Path(os.environ.get("EPIRELIEF_SHARED", "."))


@dataclass(frozen=True)
class Trial:
    inputs: Tables
    truth: pd.DataFrame
    """Rows as in `usage`, which forecasts are scored against."""
    dates: pd.DatetimeIndex

    def reporting(self, usage: pd.DataFrame) -> "Trial":
        """The same need, of which the planner is told only this."""
        return replace(self, inputs={**self.inputs, "usage": INPUTS["usage"].conform(usage)})


def us_hospitals() -> Trial:
    inputs = _workspace("us_hospitals")
    return Trial(inputs, inputs["usage"], pd.date_range("2020-06-01", "2021-02-22", freq="7D"))


def us_weekly_reports() -> Trial:
    return _in_periods(us_hospitals(), "W")


def us_monthly_reports() -> Trial:
    return _in_periods(us_hospitals(), "M")


def us_five_days_late() -> Trial:
    trial = us_hospitals()
    return trial.reporting(trial.truth.assign(reported_on=trial.truth["date"] + pd.Timedelta(days=6)))


def us_small_counts() -> Trial:
    """Each unit is kept with a chance of 1 in 500."""
    trial = us_hospitals()
    usage = trial.truth.assign(
        quantity=np.random.default_rng(0).binomial(trial.truth["quantity"].to_numpy(int), 0.002)
    )
    return replace(trial.reporting(usage), truth=usage)


def europe_deaths() -> Trial:
    rows = pd.read_csv(SHARED / "data/agencies/ecdc_weekly.csv").dropna(subset=["location", "value"])
    rows = rows.assign(date=pd.to_datetime(rows["year_week"] + "-7", format="%G-%V-%u"), days=7)
    cases, deaths = (rows[rows["indicator"] == name] for name in ("cases", "deaths"))
    return _trial(
        cases.rename(columns={"location": "area", "value": "new_cases"}),
        deaths.rename(columns={"location": "site", "value": "quantity"}).assign(item="deaths"),
        pd.date_range("2020-06-01", "2023-06-01", freq="28D"),
    )


def us_influenza() -> Trial:
    """The latest figure for each week, and no cases."""
    rows = _workspace("flusight")["cases"].sort_values("reported_on")
    rows = rows.drop_duplicates(["area", "date"], keep="last").drop(columns="reported_on")
    usage = rows.rename(columns={"area": "site", "new_cases": "quantity"}).assign(item="admissions", days=7)
    winters = [pd.date_range(first, periods=15, freq="14D") for first in ("2023-10-08", "2024-11-03")]
    return _trial(rows[:0], usage, winters[0].union(winters[1]))


def europe_tests() -> Trial:
    """Each day's cases stand for tests used, and no cases are given."""
    rows = _workspace("europe")["cases"].sort_values("reported_on")
    rows = rows.drop_duplicates(["area", "date"], keep="last").drop(columns="reported_on")
    usage = rows.rename(columns={"area": "site", "new_cases": "quantity"}).assign(item="tests", days=1)
    return _trial(rows[:0], usage, pd.date_range("2020-06-03", "2022-03-01", freq="25D"))


def hubei_patients() -> Trial:
    return _hubei(lambda rows: rows.eval("cumulative_cases - cumulative_deaths - cumulative_recovered"))


def hubei_discharges() -> Trial:
    return _hubei(lambda rows: rows.sort_values("date").groupby("area")["cumulative_recovered"].diff())


def spain_admissions() -> Trial:
    return _spain("Hospitalizados", "UCI")


def spain_deaths() -> Trial:
    return _spain("Fallecidos")


def brazil_deaths() -> Trial:
    rows = pd.read_csv(SHARED / "data/agencies/brazil_arquivo_geral.csv", sep=";")
    rows = rows.assign(date=pd.to_datetime(rows["data"], dayfirst=True))
    return _trial(
        rows.rename(columns={"estado": "area", "casosNovos": "new_cases"}),
        rows.rename(columns={"estado": "site", "obitosNovos": "quantity"}).assign(item="deaths"),
        pd.date_range("2020-03-30", "2020-04-21", freq="2D"),
    )


TRIALS: list[Callable[[], Trial]] = [
    us_hospitals,
    us_five_days_late,
    us_weekly_reports,
    us_monthly_reports,
    us_small_counts,
    europe_deaths,
    us_influenza,
    hubei_patients,
    spain_admissions,
    brazil_deaths,
    europe_tests,
    hubei_discharges,
    spain_deaths,
]


def _workspace(name: str) -> Tables:
    folder = SHARED / "cases" / name
    return read_inputs(folder, load_settings(folder)).tables


def _hubei(quantity: Callable[[pd.DataFrame], object]) -> Trial:
    cases = _workspace("hubei")["cases"]
    usage = pd.DataFrame({"date": cases["date"], "site": cases["area"], "quantity": quantity(cases)})
    return _trial(cases, usage.assign(item="people"), pd.date_range("2020-02-01", "2020-03-20", freq="3D"))


def _spain(*totals: str) -> Trial:
    """Without the four regions that changed between patients present and a running total."""
    rows = pd.read_csv(SHARED / "data/agencies/spain_agregados.csv", encoding="latin-1", usecols=range(8))
    rows = rows[(rows["CCAA"].str.len() == 2) & ~rows["CCAA"].isin(["CL", "GA", "CM", "MD"])]
    rows = rows.assign(
        date=pd.to_datetime(rows["FECHA"], dayfirst=True), area=rows["CCAA"], site=rows["CCAA"]
    )
    daily = rows.groupby("site")[list(totals)].diff().join(rows[["date", "site"]])
    return _trial(
        rows.assign(cumulative_cases=pd.to_numeric(rows["PCR+"])).dropna(subset="cumulative_cases"),
        daily.melt(["date", "site"], var_name="item", value_name="quantity"),
        pd.date_range("2020-03-23", "2020-05-07", freq="3D"),
    )


def _in_periods(trial: Trial, period: str) -> Trial:
    rows = trial.truth[trial.truth["item"] != "ventilators"]
    groups = rows.groupby(["site", "item", rows["date"].dt.to_period(period).rename("period")])
    totals = groups.agg(date=("date", "max"), quantity=("quantity", "sum"), days=("quantity", "size"))
    return replace(trial.reporting(totals.reset_index()), truth=rows)


def _trial(cases: pd.DataFrame, usage: pd.DataFrame, dates: pd.DatetimeIndex) -> Trial:
    """One hospital for each area, and no stated rates."""
    usage, areas = usage[usage["quantity"] >= 0], cases["area"].unique()
    sites = pd.DataFrame({"site": usage["site"].unique(), "kind": "hospital"})
    given = {
        "areas": pd.DataFrame({"area": areas, "population": 5e7}),
        "sites": sites.assign(area=sites["site"].where(sites["site"].isin(areas))),
        "items": pd.DataFrame({"item": usage["item"].unique()}),
        "cases": cases,
        "usage": usage,
    }
    inputs = {
        name: table.conform(given.get(name, ())).reset_index(drop=True) for name, table in INPUTS.items()
    }
    return Trial(inputs, inputs["usage"], dates)
