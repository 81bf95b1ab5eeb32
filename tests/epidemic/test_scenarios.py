"""The mechanistic models' compartments in demand, and scenarios that change the epidemic."""

from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import epirelief
from data_contracts.as_of import as_of
from data_contracts.workspace import load_settings, read_inputs
from planner.epidemic.compartments import MODELS
from planner.errors import Refused
from tasks.day import Day
from tasks.stages.demand import demand
from tasks.stages.scenario import with_scenario
from tests.epidemic.outbreaks import day_of, forecast_of, parameter, quantile, tables

DISEASE = {"incubation_days": 4, "infectious_days": 10, "death_rate": 0.025, "diagnosis_rate": 0.5}
CLINIC = {
    "sites": "site,kind,area\nclinic,hospital,a",
    "items": "item,per_diagnosed,per_undiagnosed\nbed,1,1",
}


@pytest.mark.parametrize("model", MODELS)
def test_demand_and_fragility_count_the_same_ill(model):
    inputs = tables({"a": 500 * 1.05 ** np.arange(-60, 0)}, **CLINIC)
    day = day_of(inputs, epidemic={"model": model, **DISEASE})
    outlook = forecast_of(day)[0].value
    beds, ill = demand(day, outlook).value.planned[0, 0], outlook.groups.infectious.sum(axis=0)[0]
    assert beds[0] == pytest.approx(ill[0], rel=0.002)
    # Later, the median of a sum of uncertain days lies a little above the sum of their medians.
    assert beds == pytest.approx(ill, rel=0.04)


@pytest.mark.parametrize(("model", "ill"), [("seir", 8000), ("seir_groups", 13_333), ("trend", 10_000)])
def test_the_ill_leave_as_the_chosen_model_says(model, ill):
    # 1,000 fall ill a day. 0.1 + 0.025 of them leave a day, or 0.05 + 0.025 if only the diagnosed recover.
    sections = {"epidemic": {"model": model, **DISEASE}, "fragility": {"vulnerable_share": 0}}
    output, _ = forecast_of(day_of(tables({"a": [500.0] * 150}), **sections))
    assert quantile(output, "a", target="diagnosed")[0] == pytest.approx(ill / 2, rel=0.01)


@pytest.mark.parametrize(("model", "within"), [("ensemble", 0.08), ("seir", 0.04)])
@pytest.mark.parametrize("factor", [0, 0.5, 2])
def test_a_scaled_infection_rate_moves_cases_as_the_equations_do(model, within, factor):
    # The ensemble's `seiar` steps by whole days, and so answers a little later than these equations.
    def change(_, state):
        exposed, ill, _ = state
        return [factor * 0.125 * ill - exposed / 4, exposed / 4 - 0.125 * ill, exposed / 4]

    inputs, epidemic = tables({"a": [500.0] * 150}, population=1e9), {"model": model, **DISEASE}
    output, _ = forecast_of(day_of(inputs, epidemic=epidemic, scale={"infection_rate": factor}))
    expected = solve_ivp(change, (0, 14), [4000, 8000, 0], rtol=1e-6).y[2, -1] / 2
    assert quantile(output, "a", target="cases_from_plan_date")[-1] == pytest.approx(expected, rel=within)
    assert parameter(output, "a", "threshold") == pytest.approx(factor, rel=0.12)
    assert parameter(output, "a", "effective_r") == pytest.approx(factor, rel=0.03)


def test_demand_follows_the_scenario():
    def beds(factor):
        day = day_of(tables({"a": [500.0] * 90}, **CLINIC), scale={"infection_rate": factor})
        return demand(day, forecast_of(day)[0].value).value.planned[0, 0]

    assert beds(2)[0] == pytest.approx(beds(1)[0], rel=0.02)
    assert beds(2)[-1] > 1.5 * beds(1)[-1]


TOWNS = tables(
    {"source": [3000.0] * 90, "near": [200.0] * 90, "apart": [200.0] * 90},
    migration="origin,destination,people\nsource,near,100000\nnear,source,100000",
)


@pytest.mark.parametrize("restriction", [0, {"source": 0}, {"near": 0}])
def test_closing_the_roads_spares_only_those_who_had_visitors(restriction):
    free, closed = (forecast_of(day_of(TOWNS, scale={"migration": each}))[0] for each in (1, restriction))
    assert quantile(closed, "near")[-1] < 0.7 * quantile(free, "near")[-1]
    assert quantile(closed, "source")[-1] > quantile(free, "source")[-1]
    assert quantile(closed, "apart").tolist() == quantile(free, "apart").tolist()
    assert parameter(closed, "near", "fit_error") == parameter(free, "near", "fit_error")


def test_closing_the_roads_keeps_the_disease_from_arriving():
    inputs = tables({"source": [0.0] * 60 + [300.0] * 14, "spared": [0.0] * 74})
    outputs = (forecast_of(day_of(inputs, scale={"migration": each}))[0] for each in (1, {"source": 0}))
    free, closed = (quantile(output, "spared", 0.95, "cases_from_plan_date")[-1] for output in outputs)
    assert closed < 20 < 200 < free


def test_an_unknown_area_cannot_be_closed():
    with pytest.raises(Refused, match=r"scale.migration: there is no area"):
        with_scenario(day_of(TOWNS, scale={"migration": {"sorce": 0}}))


def test_guangzhou_has_the_papers_283_ill_for_demand_and_for_fragility():
    folder = Path(epirelief.__file__).parent / "examples" / "guangdong"
    settings = load_settings(folder)
    date = settings.plan.date
    output, _ = forecast_of(Day(date, settings, as_of(read_inputs(folder, settings).tables, date)))
    ill = sum(quantile(output, "guangzhou", target=state)[0] for state in ("diagnosed", "undiagnosed"))
    assert [ill, output.value.groups.infectious[:, 0, 0].sum()] == pytest.approx([283, 283], abs=1)
