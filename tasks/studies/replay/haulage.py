"""The vehicles of a replayed day: what they cost, how full they are, and which of them are late."""

import datetime as dt
import random
from typing import NamedTuple

import numpy as np
import pandas as pd

from data_contracts.settings import ReplaySettings
from planner.inventory.events import Row
from planner.network.problem.network import LAST_MILE
from planner.records import Tables

_LANE = ["origin", "destination", "mode"]


class Haulage(NamedTuple):
    cost: float
    vehicles: float
    """Along lanes, and last-mile rounds."""
    full_loads: float
    """How many full vehicles their loads would make, by weight or by volume."""


def haulage(inputs: Tables, plan: Tables, date: dt.date) -> Haulage:
    shipments, trips = (
        plan[name][plan[name]["departs"] == pd.Timestamp(date)] for name in ("shipments", "trips")
    )
    goods = shipments.merge(inputs["items"][["item", "weight_kg", "volume_m3"]])
    goods = goods.assign(
        load_kg=goods["quantity"] * goods["weight_kg"], load_m3=goods["quantity"] * goods["volume_m3"]
    )
    along_lanes = pd.concat(
        [
            trips.groupby(_LANE)["vehicles"].sum(),
            goods.groupby(_LANE)[["load_kg", "load_m3"]].sum(),
            inputs["lanes"].groupby(_LANE)[["capacity_kg", "capacity_m3"]].max(),
        ],
        axis=1,
        join="inner",
    )
    rounds = plan["rounds"].merge(inputs["vehicles"][["vehicle", "capacity_kg", "capacity_m3"]], "left")
    return Haulage(
        shipments["cost"].sum() + trips["cost"].sum() + rounds["cost"].sum(),
        trips["vehicles"].sum() + len(rounds),
        _loads(along_lanes).fillna(along_lanes["vehicles"]).sum() + _loads(rounds).sum(),
    )


def days_late(rules: ReplaySettings, shipment: Row) -> int:
    """Drawn from the lane and the day alone, so that every policy meets the same luck."""
    luck = random.Random(str([rules.seed, shipment["departs"], *(shipment[name] for name in _LANE)]))
    late = shipment["mode"] != LAST_MILE and luck.random() < rules.late_share
    return luck.randint(1, rules.late_days) if late else 0


def _loads(rows: pd.DataFrame) -> "pd.Series[float]":
    """Blank where no capacity is given, as for loading schemes."""
    return pd.Series(np.fmax(rows["load_kg"] / rows["capacity_kg"], rows["load_m3"] / rows["capacity_m3"]))
