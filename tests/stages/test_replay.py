import datetime as dt

import duckdb
import pytest

from planner.errors import Refused
from tasks.runner import Runner
from tasks.studies.replay import run_replay

FIRST, LAST = dt.date(2020, 3, 1), dt.date(2020, 3, 5)


def test_every_policy_meets_the_same_demand_and_none_beats_foresight(request_):
    scores = run_replay(request_, Runner(), FIRST, LAST).set_index("policy")
    assert list(scores.index) == ["balanced", "pro_rata", "perfect_foresight"]
    assert scores["weighted_unmet"].min() == pytest.approx(scores.loc["perfect_foresight", "weighted_unmet"])
    assert scores["gap_closed"].tolist()[1:] == [0, 1]
    with duckdb.connect(request_.warehouse.catalog, read_only=True) as catalog:
        days = catalog.sql("from replay_days").df()
    assert days.groupby("policy")["demand"].sum().round(6).nunique() == 1
    # No policy serves more than the first stock and five days' offers.
    assert (days.groupby("policy")["served"].sum() <= 175 + 5 * 60).all()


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
