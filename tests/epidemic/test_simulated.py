"""Replays against a simulated epidemic."""

import datetime as dt

import duckdb
import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

from data_contracts.settings import Settings
from planner.errors import Refused
from tasks.request import Request
from tasks.runner import Runner
from tasks.studies.replay.simulated import NO_SHORTAGE, SimulatedWorld, run_simulated_replay
from tasks.studies.replay.world import Replay
from tests.epidemic.outbreaks import TODAY, tables

DISEASE = {"incubation_days": 4, "infectious_days": 10, "death_rate": 0.025, "diagnosis_rate": 1}
ITEMS = """item,kind,per_diagnosed,shortage_effect
masks,prophylactic,1,0.2
medicine,treatment,1,0.05"""


def replay_of(inputs, days, **sections):
    settings = Settings(
        epidemic={"model": "seir_groups", **DISEASE},
        fragility={"vulnerable_share": 0},
        **sections,
    )
    return Replay(
        inputs, settings, [TODAY + dt.timedelta(days=day) for day in range(days)], "base", NO_SHORTAGE
    )


def town():
    """100 fall ill a day and 800 are ill, each of whom infects 0.125 a day."""
    return tables({"a": [100.0] * 120}, population=1e9, items=ITEMS, sites="site,kind,area\nclinic,depot,a")


@pytest.mark.parametrize(("masks", "medicine"), [(1, 1), (0.5, 1), (1, 0), (0, 0.4)])
def test_unmet_shares_raise_the_rates_as_in_hes_equations(masks, medicine):
    infection, death = 0.125 + 0.2 * (1 - masks), 0.025 + 0.05 * (1 - medicine)

    def change(_, state):
        exposed, ill = state[:2]
        return [
            infection * ill - exposed / 4,
            exposed / 4 - (0.1 + death) * ill,
            infection * ill,
            death * ill,
        ]

    replay = replay_of(town(), 10)
    world = SimulatedWorld(replay)
    for date in replay.dates:
        world.met(date, world.need(date) * [masks, medicine])
    found = [sum(day[name].item() for day in world.days) for name in ("infections", "deaths")]
    assert found == pytest.approx(solve_ivp(change, (0, 10), [400, 800, 0, 0], rtol=1e-6).y[2:, -1], rel=0.02)
    assert world.needs[0] == pytest.approx(np.array([[800, 800]]), rel=0.01)


def test_the_planner_sees_the_simulated_cases_and_not_the_real_ones():
    inputs = town()
    later = tables({"a": [9999.0] * 8}, until=TODAY + dt.timedelta(days=8))["cases"]
    inputs["cases"] = pd.concat([inputs["cases"], later], ignore_index=True)
    replay = replay_of(inputs, 8, scale={"infection_rate": 2})
    world = SimulatedWorld(replay)
    for date in replay.dates[:-1]:
        world.met(date, world.need(date))
    seen = world.known(replay.dates[-1])["cases"]["new_cases"].tail(7)
    assert seen.sum() == pytest.approx(sum(day["cases"].item() for day in world.days), abs=0.5)
    assert 100 < seen.iloc[0] < 120 < 180 < seen.iloc[-1] < 250


def short_of_lorries(folder, effect=0.3, *overrides):
    """800 ill need a mask and a pair of gloves a day, and the store can send 800 units. Masks protect."""
    inputs = tables(
        {"a": [100.0] * 60},
        items=f"item,kind,per_diagnosed,shortage_effect\ngloves,prophylactic,1,0\nmasks,prophylactic,1,{effect}",
        sites="site,kind,area,units_per_day\nstore,reserve,,800\nclinic,depot,a,",
        stock="site,item,quantity\nstore,masks,1e5\nstore,gloves,1e5",
        lanes="origin,destination,mode,hours\nstore,clinic,road,1",
    )
    settings = [f"epidemic.{name}={value}" for name, value in DISEASE.items()]
    settings += ["epidemic.model=seir", "plan.horizon_days=1", *overrides]
    return Request(
        folder, overrides=settings, frames={name: rows for name, rows in inputs.items() if len(rows)}
    )


def test_fragility_sends_what_protects_and_so_averts_infections(tmp_path):
    request, last = short_of_lorries(tmp_path), TODAY + dt.timedelta(days=2)
    scores = run_simulated_replay(request, Runner(), TODAY, last, ["fragility", "balanced"]).set_index(
        "policy"
    )
    assert scores["infections"]["fragility"] == pytest.approx(scores["infections"][NO_SHORTAGE], rel=0.03)
    # `balanced` sends about half of each: for three days, some 800 ill infect 0.15 a day more.
    assert scores["infections"]["balanced"] - scores["infections"][NO_SHORTAGE] == pytest.approx(
        360, rel=0.25
    )
    assert scores["unmet"].tolist() == pytest.approx([0.5, 0.5, 0], rel=0.1)
    with duckdb.connect(request.warehouse.catalog, read_only=True) as catalog:
        deaths = catalog.sql("select sum(deaths) from simulated_days where policy = 'balanced'").fetchall()
    assert deaths[0][0] == pytest.approx(scores["deaths"]["balanced"])


@pytest.mark.parametrize(
    ("effect", "model", "days_earlier", "remedy"),
    [
        (0, "seir", 0, "shortage_effect"),
        (0.3, "given", 0, "another epidemic"),
        (0.3, "seir", 60, "from before"),
    ],
)
def test_a_simulation_that_could_show_nothing_is_refused(tmp_path, effect, model, days_earlier, remedy):
    request = short_of_lorries(tmp_path, effect, f"epidemic.model={model}")
    with pytest.raises(Refused, match=remedy):
        run_simulated_replay(request, Runner(), TODAY - dt.timedelta(days=days_earlier), TODAY)
