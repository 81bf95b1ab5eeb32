"""The mechanistic models against their equations, written out again for SciPy."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import solve_ivp

from planner.epidemic.compartments import MODELS, Seir
from planner.epidemic.disease import Disease
from planner.epidemic.settings import EpidemicSettings
from planner.epidemic.simulate import simulate
from planner.epidemic.travel import Travel
from tests.builders import input_tables
from tests.epidemic.outbreaks import TODAY, day_of, forecast_of, parameter, quantile, tables

TWO = input_tables(
    areas="area,population\na,1000000\nb,400000",
    migration="origin,destination,people\na,b,20000\nb,a,4000",
)
N, MOVING = np.array([1e6, 4e5]), np.array([[0, 0.02], [0.01, 0]])
RATE, EPSILON, GAMMA, ALPHA, D, MU, SILENT = np.array([0.4, 0.2]), 0.25, 0.1, 0.005, 2e-5, 0.8, 0.35
SETTINGS = EpidemicSettings(incubation_days=4, infectious_days=10, death_rate=ALPHA)


def run(name, days, settings=SETTINGS, inputs=TWO, rate=RATE, migrating=True):
    """The opening state, the closing state, and the cases reported each day."""
    model = MODELS[name](Disease.of(inputs["areas"], settings, 0.2))
    seed = np.array([[[50.0, 0.0]]])
    start = model.start(seed, 6 * seed, 0 * seed)
    travel = Travel.of(inputs["migration"], inputs["areas"], TODAY)
    moves = travel.moves(np.array([0]), range(days)) if migrating else None
    end, cases = simulate(model, start, np.broadcast_to(rate, (days, 1, 1, 2)), moves)
    return start[:, 0, 0], end[:, 0, 0], cases[:, 0, 0]


def net_arrivals(people):
    return people @ MOVING - people * MOVING.sum(axis=1)


def solved(slope, start, days):
    def flat(_, values):
        people = values.reshape(start.shape)
        return (np.array(slope(*people)) - D * people + net_arrivals(people)).ravel()

    return solve_ivp(flat, (0, days), start.ravel(), rtol=1e-9, atol=1e-9).y[:, -1].reshape(start.shape)


def test_seir_gives_the_values_of_he_and_liu():
    areas = input_tables(areas="area,population\nguangzhou,9848713")["areas"]
    disease = Disease.of(areas, EpidemicSettings(incubation_days=1 / 0.23), 0)
    model = Seir(replace(disease, births=np.array([584.0])))
    start = np.array([9847978.0, 452, 283, 0, 0]).reshape(5, 1, 1, 1)
    transmission = 0.4 * 1.02e-8 * 9848713
    ill = [
        simulate(model, start, np.full((days, 1, 1, 1), transmission))[0][2].item() for days in (7, 14, 28)
    ]
    assert ill == pytest.approx([455.29, 385.94, 235.35], abs=0.01)


def test_seiar_follows_hous_daily_equations():
    start, end, cases = run("seiar", 60)
    people, sigma, beta = start[:-1], EPSILON * (1 - SILENT), EPSILON * SILENT
    for _ in range(60):
        s, e, i, a, _r = people
        new = RATE * (i + a) * s / N
        change = [
            D * N - new,
            new - (sigma + beta) * e,
            sigma * e - (GAMMA + ALPHA) * i,
            beta * e - GAMMA * a,
            GAMMA * (i + a),
        ]
        people = people + change - D * people + net_arrivals(people)
    assert end[:-1] == pytest.approx(people)
    assert cases[-1] == pytest.approx(MU * sigma * e)


def test_seir_agrees_with_scipy():
    def slope(s, e, i, r):
        new = RATE * s * i / N
        return D * N - new, new - EPSILON * e, EPSILON * e - (GAMMA + ALPHA) * i, GAMMA * i

    start, end, _ = run("seir", 60)
    assert end[:-1] == pytest.approx(solved(slope, start[:-1], 60), rel=1e-3)


def test_seir_groups_agrees_with_scipy():
    # A fifth are vulnerable and 1.5 times as easily infected, so they are 3/11 of the ill. Each pair of
    # rates is in the settings' ratio, and averages to the area's rate.
    infection = RATE / 1.1, RATE * 1.5 / 1.1
    death = np.array([1, 3]) * ALPHA / (8 / 11 + 3 * 3 / 11)
    cure = np.array([1, 0.8]) * GAMMA * MU / (8 / 11 + 0.8 * 3 / 11)

    def slope(sc, sv, ec, ev, ic, iv, rc, rv):
        common, vulnerable = infection[0] * sc * (ic + iv) / N, infection[1] * sv * (ic + iv) / N
        return (
            *(0.8 * D * N - common, 0.2 * D * N - vulnerable),
            *(common - EPSILON * ec, vulnerable - EPSILON * ev),
            *(EPSILON * ec - (death[0] + cure[0]) * ic, EPSILON * ev - (death[1] + cure[1]) * iv),
            *(cure[0] * ic, cure[1] * iv),
        )

    start, end, _ = run("seir_groups", 60)
    assert end[:-1] == pytest.approx(solved(slope, start[:-1], 60), rel=1e-3)


def test_seir_delay_agrees_with_scipy():
    def slope(s, e1, e2, e3, i, r):
        new, k = RATE * s * i / N, 3 * EPSILON
        return (
            D * N - new,
            new - k * e1,
            k * (e1 - e2),
            k * (e2 - e3),
            k * e3 - (GAMMA + ALPHA) * i,
            GAMMA * i,
        )

    start, end, _ = run("seir_delay", 60)
    assert end[:-1] == pytest.approx(solved(slope, start[:-1], 60), rel=1e-3)


def test_seir_delay_makes_people_ill_after_a_gamma_delay():
    model = MODELS["seir_delay"](Disease.of(TWO["areas"][:1], SETTINGS, 0))
    just_infected = np.array([0.0, 1000, 0, 0, 0, 0, 0]).reshape(7, 1, 1, 1)
    cases = simulate(model, just_infected, np.zeros((20, 1, 1, 1)))[1].ravel()
    assert cases.cumsum() / (1000 * MU) == pytest.approx(
        stats.gamma.cdf(np.arange(1, 21), 3, scale=4 / 3), abs=0.01
    )


@pytest.mark.parametrize("name", MODELS)
def test_people_are_conserved_even_when_everyone_travels(name):
    restless = {**TWO, "migration": TWO["migration"].assign(people=[5e6, 4e5])}
    start, end, _ = run(name, 100, SETTINGS.model_copy(update={"natural_death_rate": 0}), restless)
    assert end.sum() == pytest.approx(start.sum(), rel=1e-6)
    assert end.min() >= 0
    assert end[-1].sum() > 1000


@pytest.mark.parametrize("name", MODELS)
def test_only_migration_takes_the_disease_elsewhere(name):
    assert run(name, 20, migrating=False)[2][:, 1].sum() == 0
    assert run(name, 20)[2][:, 1].sum() > 100


@pytest.mark.parametrize("loss", ["deviance", "relative_norm"])
@pytest.mark.parametrize("name", MODELS)
def test_a_fit_recovers_the_rates_after_a_lockdown(name, loss):
    rates = np.where(np.arange(60)[:, None] < 35, [0.25, 0.2], [0.12, 0.16])
    # A fit starts from the populations in `areas`, which stay true only if the flows balance.
    balanced = {**TWO, "migration": TWO["migration"].assign(people=8000.0)}
    cases = np.random.default_rng(1).poisson(run(name, 60, inputs=balanced, rate=rates[:, None, None])[2])
    inputs = {**balanced, "cases": tables({"a": cases[:, 0], "b": cases[:, 1]})["cases"]}
    output, _ = forecast_of(
        day_of(inputs, epidemic=SETTINGS.model_copy(update={"model": name, "loss": loss}))
    )
    assert [parameter(output, area, "transmission_rate") for area in "ab"] == pytest.approx(
        [0.12, 0.16], rel=0.15
    )
    assert parameter(output, "a", "fit_error") < 0.05


def test_the_latest_flow_of_each_pair_carries_forward():
    flows = input_tables(
        migration="""
        origin,destination,people,date
        a,b,1000,
        a,b,3000,2024-05-30
        b,a,800,2024-05-28
        a,b,9000,2024-06-03"""
    )["migration"]
    moves = Travel.of(flows, TWO["areas"], TODAY).moves(np.array([0]), range(-7, 2))
    assert [round(move.leaving[0, 0] * 1e6) for move in moves] == [1000] * 3 + [3000] * 6
    assert [round(move.leaving[0, 1] * 4e5) for move in moves] == [0] + [800] * 8


def test_moving_average_weighs_the_last_three_days():
    output, _ = forecast_of(day_of(tables({"a": [100, 200, 300]}), epidemic={"model": "moving_average"}))
    # 0.7·300 + 0.2·200 + 0.1·100 = 260, then 0.7·260 + 0.2·300 + 0.1·200 = 262.
    assert output.value.paths.curve[0, :2] == pytest.approx([260, 262])
    assert quantile(output, "a", target="cases_from_plan_date")[6] == pytest.approx(7 * 264, rel=0.01)
