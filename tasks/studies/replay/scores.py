"""How a replay's outcome is scored."""

import numpy as np
import pandas as pd

from planner.demand.urgency import urgency
from planner.network.explain.frames import by_cell
from planner.network.policies import BASELINE
from planner.records import Floats
from tasks.studies.replay.world import Outcome, Replay

FORESIGHT = "perfect_foresight"


def coefficients(replay: Replay) -> Floats:
    return np.exp(urgency(replay.inputs["items"], replay.settings.urgency))


def score(replay: Replay, outcome: Outcome) -> dict[str, object]:
    weights, sites = coefficients(replay), replay.inputs["sites"]
    names = replay.inputs["areas"].set_index("area")["name"].dropna().to_dict()
    place = sites["area"].replace(names).fillna(sites["site"]).to_numpy()
    demand, served = (
        pd.DataFrame(values.sum(axis=2)).groupby(place).sum() for values in (replay.demand, outcome.served)
    )
    fill_rates = ((served / demand * weights).sum(axis=1) / ((demand > 0) * weights).sum(axis=1)).dropna()
    return {
        "scenario": replay.scenario,
        "policy": replay.policy,
        "first_date": replay.dates[0],
        "last_date": replay.dates[-1],
        "weighted_unmet": ((1 - served.sum() / demand.sum()) * weights).sum(),
        "worst_area": fill_rates.idxmin() if len(fill_rates) else None,
        "worst_fill_rate": fill_rates.min(),
        "cost": outcome.cost,
        "plan_change": outcome.plan_change,
    }


def with_gap_closed(scores: pd.DataFrame) -> pd.DataFrame:
    def unmet_under(policy: str) -> "pd.Series[float]":
        return scores["scenario"].map(
            scores[scores["policy"] == policy].set_index("scenario")["weighted_unmet"]
        )

    gap = unmet_under(BASELINE.name) - unmet_under(FORESIGHT)
    return scores.assign(
        gap_closed=(unmet_under(BASELINE.name) - scores["weighted_unmet"]) / gap.where(gap > 1e-9)
    )


def day_rows(replay: Replay, outcome: Outcome) -> pd.DataFrame:
    axes = replay.dates, replay.inputs["sites"]["site"], replay.inputs["items"]["item"]
    rows = by_cell(*axes, demand=replay.demand, served=outcome.served, closing_stock=outcome.closing)
    return rows.assign(scenario=replay.scenario, policy=replay.policy)
