import datetime as dt
from dataclasses import replace

import duckdb
import pandas as pd
import pytest

from data_contracts.settings import ReplaySettings
from planner.errors import Refused
from tasks.request import Request
from tasks.runner import Runner
from tasks.studies.replay import run_replay
from tasks.studies.replay.haulage import days_late
from tasks.studies.replay.scores import compared
from tests.builders import input_tables

FIRST, LAST = dt.date(2020, 3, 1), dt.date(2020, 3, 5)


def test_every_policy_meets_the_same_demand_and_none_beats_foresight(request_):
    request = replace(request_, overrides=["plan.min_days=2"])
    scores = run_replay(request, Runner(), FIRST, dt.date(2020, 3, 3)).set_index("policy")
    assert list(scores.index) == ["balanced", "min_max", "pro_rata", "perfect_foresight"]
    assert scores["weighted_unmet"].min() == pytest.approx(scores.loc["perfect_foresight", "weighted_unmet"])
    assert scores.loc["min_max", ["unmet_beside_min_max", "transport_beside_min_max"]].tolist() == [0, 1]
    with duckdb.connect(request_.warehouse.catalog, read_only=True) as catalog:
        days = catalog.sql("from replay_days").df()
    assert days.groupby("policy")["demand"].sum().round(6).nunique() == 1
    # No policy serves more than the first stock and three days' offers.
    assert (days.groupby("policy")["served"].sum() <= 175 + 3 * 60).all()


def test_a_replay_carries_stock_and_goods_in_transit_forward(request_):
    # South is a day away, so it has only its own 5 on the first day. Nothing more can be bought.
    rows = [
        f"2020-03-0{day},{site},masks,{n}" for day in range(1, 9) for site, n in (("north", 0), ("south", 10))
    ]
    (request_.workspace / "inputs/demand.csv").write_text("\n".join(["date,site,item,quantity", *rows]))
    (request_.workspace / "inputs/supply.csv").unlink()
    scores = run_replay(request_, Runner(), FIRST, LAST, ["least_cost"]).set_index("policy")
    assert scores.loc["least_cost", "worst_fill_rate"] == pytest.approx(45 / 50)


def test_a_replay_past_the_data_is_refused(request_):
    with pytest.raises(Refused, match="the data end on 2020-03-09"):
        run_replay(request_, Runner(), FIRST, dt.date(2020, 4, 1))


def ward(tmp_path, days, policy, *overrides, hours=2, **texts):
    """A ward that uses 10 a day, and has none, at the end of a lane whose lorries take 100."""
    uses = [f"2020-03-0{day},ward,kit,10" for day in range(1, days + 1)]
    given = {
        "items": "item,weight_kg\nkit,1",
        "sites": "site,kind\nstore,reserve\nward,hospital",
        "stock": "site,item,quantity\nstore,kit,500",
        "lanes": f"origin,destination,mode,hours,cost_per_trip,capacity_kg\nstore,ward,road,{hours},70,100",
        "demand": "\n".join(["date,site,item,quantity", *uses]),
    }
    frames = {name: rows for name, rows in input_tables(**given | texts).items() if len(rows)}
    request = Request(tmp_path, overrides=overrides, frames=frames)
    return run_replay(request, Runner(), FIRST, dt.date(2020, 3, days), [policy]).iloc[0]


def test_transport_vehicles_load_and_expiry_are_scored(tmp_path):
    # One lorry takes the 20 that are used. The store's other 10 expire.
    stock = "site,item,quantity,expires\nstore,kit,30,2020-03-02"
    score = ward(tmp_path, 2, "least_cost", stock=stock)
    assert score[["unmet", "transport_cost", "vehicles"]].tolist() == [0, 70, 1]
    assert score[["load", "expired"]].tolist() == pytest.approx([0.2, 1 / 3])


def test_a_late_lorry_leaves_the_ward_short(tmp_path):
    late = "replay.late_share=1", "replay.late_days=1"
    assert ward(tmp_path, 3, "least_cost", *late)["unmet"] == pytest.approx(1 / 3)


def test_lateness_follows_its_share_and_its_seed():
    def draws(seed):
        lane = {"origin": "store", "destination": "ward", "mode": "road"}
        rules = ReplaySettings(late_share=0.15, seed=seed)
        return [days_late(rules, lane | {"departs": day}) for day in pd.date_range(FIRST, periods=2000)]

    assert draws(1) == draws(1) != draws(2)
    assert pd.Series(draws(1)).value_counts(normalize=True).sort_index().tolist() == pytest.approx(
        [0.85, 0.075, 0.075], abs=0.025
    )


@pytest.mark.slow
def test_min_max_is_shown_at_its_best_levels(tmp_path):
    # The ward's 12 are more than a day's use, so at the lowest levels it orders a day too late.
    stock = "site,item,quantity\nstore,kit,500\nward,kit,12"
    score = ward(tmp_path, 3, "min_max", hours=40, stock=stock)
    assert score[["levels", "unmet"]].tolist() == ["2 to 4 days", pytest.approx(8 / 30)]


def test_each_policy_is_set_beside_the_baselines_of_its_scenario():
    unmet = {"balanced": 0.2, "min_max": 0.25, "pro_rata": 0.5, "perfect_foresight": 0.1}
    rows = pd.DataFrame({"scenario": "base", "policy": list(unmet), "unmet": list(unmet.values())})
    scores = compared(rows.assign(weighted_unmet=2 * rows["unmet"], transport_cost=[60, 100, 120, None]))
    assert scores["gap_closed"].tolist() == pytest.approx([0.75, 0.625, 0, 1])
    assert scores.loc[0, ["unmet_beside_min_max", "transport_beside_min_max"]].tolist() == pytest.approx(
        [-0.05, 0.6]
    )
