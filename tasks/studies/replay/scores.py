"""How a replay's outcome is scored."""

import numpy as np
import pandas as pd

from planner.demand.urgency import urgency
from planner.network.explain.frames import by_cell
from planner.network.policies import BASELINE
from planner.network.policies.pro_rata import PRO_RATA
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
    unmet = ((1 - served.sum() / demand.sum()) * weights).sum()
    used, rules, hauled = outcome.served.sum(axis=(0, 2)), replay.settings.plan, outcome.haulage
    is_baseline = replay.policy == BASELINE.name
    gone = used + outcome.expired
    return {
        "scenario": replay.scenario,
        "policy": replay.policy,
        "first_date": replay.dates[0],
        "last_date": replay.dates[-1],
        "weighted_unmet": unmet,
        "unmet": unmet / (weights @ (demand.sum() > 0) or 1),
        "worst_area": fill_rates.idxmin() if len(fill_rates) else None,
        "worst_fill_rate": fill_rates.min(),
        "cost": outcome.cost,
        "plan_change": None if is_baseline else outcome.plan_change,  # Its replayed plans have no later days.
        "transport_cost": hauled.cost if hauled else None,
        "vehicles": hauled.vehicles if hauled else None,
        "load": hauled.full_loads / hauled.vehicles if hauled and hauled.vehicles else None,
        "expired": (outcome.expired[gone > 0] / gone[gone > 0]).mean() if gone.any() else 0.0,
        "levels": f"{rules.min_days:g} to {rules.max_days:g} days" if is_baseline else None,
    }


def compared(scores: pd.DataFrame) -> pd.DataFrame:
    """With the columns that set each policy beside others in its scenario, where those were replayed."""

    def under(policy: str, column: str) -> "pd.Series[float]":
        return scores["scenario"].map(scores[scores["policy"] == policy].set_index("scenario")[column])

    worst, best = (under(policy, "weighted_unmet") for policy in (PRO_RATA.name, FORESIGHT))
    transport = under(BASELINE.name, "transport_cost")
    return scores.assign(
        gap_closed=(worst - scores["weighted_unmet"]) / (worst - best).where(worst - best > 1e-9),
        unmet_beside_min_max=scores["unmet"] - under(BASELINE.name, "unmet"),
        transport_beside_min_max=scores["transport_cost"] / transport.where(transport > 0),
    )


def day_rows(replay: Replay, outcome: Outcome) -> pd.DataFrame:
    axes = replay.dates, replay.inputs["sites"]["site"], replay.inputs["items"]["item"]
    rows = by_cell(*axes, demand=replay.demand, served=outcome.served, closing_stock=outcome.closing)
    return rows.assign(scenario=replay.scenario, policy=replay.policy)
