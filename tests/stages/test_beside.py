"""Rounds that are begun before the later days are stowed are the rounds that would be planned after."""

from dataclasses import replace

import pytest

from planner.network.solve import allocate
from tasks.last_mile import rounds
from tasks.processes import Processes
from tasks.runner import DirectRunner, Runner
from tasks.stages.dispatch import Dispatching
from tests.builders import input_tables
from tests.planning import DATE, planned

INPUTS = input_tables(
    items="item,weight_kg\nkit,10",
    sites="site,kind\ndepot,reserve\neast,hospital\nwest,hospital",
    stock="site,item,quantity\ndepot,kit,200",
    roads="origin,destination,minutes\ndepot,east,10\ndepot,west,15\neast,west,8",
    vehicles="vehicle,site,capacity_kg\nvan,depot,400",
    demand="date,site,item,quantity"
    + "".join(f"\n{DATE.replace(day=day)},{site},kit,20" for day in (1, 2, 3) for site in ("east", "west")),
)


@pytest.mark.parametrize("foretold_rightly", [True, False])
def test_the_rounds_are_the_same_and_are_planned_again_only_if_the_loads_changed(
    monkeypatch, foretold_rightly
):
    monkeypatch.setattr(allocate, "LARGE", 0)
    settings = {"plan": {"horizon_days": 3}}
    expected = planned(INPUTS, settings, Runner()).tables

    calls, dispatch, begin = [], rounds.dispatch, Dispatching.begin
    monkeypatch.setattr(rounds, "dispatch", lambda *args, **more: calls.append(1) or dispatch(*args, **more))
    if not foretold_rightly:

        def with_other_loads(self, likely):
            begin(self, replace(likely, shipments=[row._replace(quantity=1.0) for row in likely.shipments]))
            self._begun[1]()

        monkeypatch.setattr(Dispatching, "begin", with_other_loads)
    with DirectRunner(Processes(1)) as runner:
        tables = planned(INPUTS, settings, runner).tables

    assert len(calls) == (1 if foretold_rightly else 2)
    assert len(expected["stops"]) and all(
        tables[name].equals(expected[name]) for name in ("stops", "shipments")
    )


def test_an_error_in_work_that_runs_beside_is_raised_to_the_one_who_waits():
    with DirectRunner(Processes(1)) as runner, pytest.raises(ZeroDivisionError):
        runner.beside(lambda: 1 / 0)()
