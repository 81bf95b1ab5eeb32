"""What each mode of transport carries."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.network.problem.network import LAST_MILE
from tasks.report.briefing import Listing, percent
from tasks.report.canvas import BLUE, MID_BLUE, DayChart, Panel
from tasks.report.names import LoadUnit, Names
from warehouse import Draft

_MOST_CHARTS = 8
_MODES = Names({LAST_MILE: "last mile"})


@dataclass(frozen=True)
class Loads:
    totals: Listing
    panels: list[Panel]
    """Empty for a plan of one day, where the totals say it all."""


def loads(plan: Draft) -> Loads | None:
    shipments, trips, today = plan.tables["shipments"], plan.tables["trips"], pd.Timestamp(plan.date)
    shipments = shipments[shipments["departs"] >= today]
    if not shipments["quantity"].any():
        return None
    measure = LoadUnit.of(plan.inputs)
    days = pd.date_range(today, periods=plan.settings.plan.horizon_days)
    daily = measure.loads(shipments).groupby([shipments["departs"], shipments["mode"]]).sum().unstack()
    daily = daily.reindex(days).fillna(0.0)
    carried = daily.sum().sort_values(ascending=False, kind="stable")
    # A mode that moves goods without counting vehicles has no trips, and its figure stays blank.
    vehicles = trips["vehicles"].where(trips["departs"] == today).groupby(trips["mode"]).sum()
    vehicles[LAST_MILE] = plan.tables["rounds"]["vehicle"].nunique()
    totals = pd.DataFrame(
        {
            "vehicles today": vehicles.astype(float),
            f"load today, {measure.unit}": daily.iloc[0],
            f"load in all, {measure.unit}": carried,
            f"cost in all {plan.settings.plan.currency}": pd.concat([shipments, trips])
            .groupby("mode")["cost"]
            .sum(),
        },
        index=carried.index,
    )

    panels = []
    for mode, share in percent(carried / carried.sum()).head(_MOST_CHARTS * (len(days) > 1)).items():
        chart = DayChart(today, 0, len(days), daily.to_numpy().max(), f"{measure.unit} sent a day")
        firm = np.arange(len(days)) < plan.settings.plan.firm_days
        for chosen, colour in ((firm, BLUE), (~firm, MID_BLUE)):
            left = np.flatnonzero(chosen)
            chart.bars(left + 0.12, left + 0.88, 0, daily[mode][chosen], colour)
        name = _MODES[str(mode)]
        panels.append(Panel(name, f"{share} of all loads", chart.svg(f"Loads sent by {name} by day")))
    return Loads(Listing.of("Modes", totals.rename(index=_MODES).reset_index()), panels)
