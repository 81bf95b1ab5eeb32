"""Forecasts of use beside the best simple rule, on real series: `python -m benchmarks.demand [NAME ...]`.

The reports that end 7 and 14 days ahead are scored. An error is the sum of absolute errors ÷ the sum of use.
"""

import sys
from itertools import product

import numpy as np
import pandas as pd

from benchmarks.demand_series import TRIALS, Trial
from data_contracts.as_of import as_of
from data_contracts.settings import Settings
from planner.demand.reported import observed_use
from tasks.studies.demand_backtest import demand_backtest

KEY = ["reference_date", "site", "item"]
RULES = list(product((1, 7, 14, 28), (0, 0.3, 0.6, 0.9)))
"""The days that a rule averages, and the share of last week's growth that it carries on."""


def simple_rules(trial: Trial, date: pd.Timestamp) -> pd.DataFrame:
    """Each rule's use a day, from the reports known that morning."""
    known = as_of(trial.inputs, date.date())
    use = observed_use(known, date.date(), 120)
    use = use.only(use.informative)
    last, rows = use.last_known[:, -1:], []
    apart = np.maximum(use.covers[np.arange(len(last)), last[:, 0]], 7)
    series = {
        "site": known["sites"]["site"].to_numpy()[use.site],
        "item": known["items"]["item"].to_numpy()[use.item],
    }
    for day in (7, 14):
        weeks = (use.length - 1 - last[:, 0] + day) / 7
        guesses = {}
        for days, damping in RULES:
            now, before = (
                use.window(last, days, back).mean(use.rate)[:, 0] + 5 for back in (0, apart[:, None])
            )
            growth = (np.log(now / before) * 7 / apart).clip(-0.7, 0.7)
            guesses[f"{days} days, {damping}"] = (now * np.exp(damping * growth * weeks**0.7) - 5).clip(0)
        rows.append(pd.DataFrame({"reference_date": date, **series, "day": day, **guesses}))
    return pd.concat(rows).set_index([*KEY, "day"])


def score(trial: Trial, forecasts: pd.DataFrame, rules: pd.DataFrame) -> dict[str, float | str]:
    daily = forecasts.astype({"reference_date": "M8[ns]", "target_end_date": "M8[ns]"})
    daily = daily.pivot(index=[*KEY, "target_end_date"], columns="output_type_id", values="value")
    days = int(trial.truth["days"].max())
    means = daily.groupby(KEY)[[0.05, 0.5, 0.95]].rolling(days).mean().droplevel([0, 1, 2]).reset_index()
    means["day"] = (means["target_end_date"] - means["reference_date"]).dt.days + 1
    truth = trial.truth.assign(target_end_date=trial.truth["date"], used=trial.truth["quantity"] / days)
    tasks = means.merge(truth[["site", "item", "target_end_date", "used"]]).join(
        rules, [*KEY, "day"], "inner"
    )
    groups = [tasks["item"], tasks["day"]]
    errors = tasks[[0.5, *rules]].sub(tasks["used"], axis=0).abs().groupby(groups).sum()
    errors = errors.div(tasks["used"].groupby(groups).sum(), axis=0)
    best = errors[list(rules)].mean().idxmin()
    # Use comes in whole units, so the interval is rounded to them too.
    low, high, used = (tasks[column].mul(days).round() for column in (0.05, 0.95, "used"))
    return {
        "error": errors[0.5].mean(),
        "best rule": best,
        "beside it": (errors[0.5] / errors[best]).mean(),
        "coverage_90": used.between(low, high).mean(),
        "total ÷ use": tasks[0.5].sum() / tasks["used"].sum(),
    }


def main() -> None:
    scores = {}
    for make in TRIALS:
        if make.__name__ in sys.argv[1:] or not sys.argv[1:]:
            trial = make()
            _, forecasts = demand_backtest(trial.inputs, Settings(), list(trial.dates.date))
            rules = pd.concat(simple_rules(trial, date) for date in trial.dates)
            scores[make.__name__] = score(trial, forecasts, rules)
    print(pd.DataFrame.from_dict(scores, orient="index").round(3).to_string())


if __name__ == "__main__":
    main()
