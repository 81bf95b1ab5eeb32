"""He and Liu (2015): physical and psychological fragility, under caps on the rates."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest

import epirelief
from data_contracts.settings import Settings
from planner.epidemic.states import Caseload
from tasks.audit import audit
from tasks.day import Day
from tasks.last_mile.routes import build_catalogue
from tasks.runner import Runner
from tasks.stages.pipeline import Carried, plan_day
from tests.papers.literal import Literal
from tests.papers.plans import date, example, inputs_of, total

FIELD = Path(__file__).parents[1] / "field" / "plans"


def treatments_sent(tables):
    return tables["shipments"].query("item.str.startswith('treatment')")["quantity"].sum()


def mean_rate(tables, name):
    return tables["parameters"].query("parameter == @name")["value"].mean()


def test_guangdong_shows_what_the_paper_found_of_psychology():
    physical, both = (example("guangdong", scenario) for scenario in ("with_migration", "psychological"))
    assert treatments_sent(both) > 2 * treatments_sent(physical)
    assert total(both, "psychological_fragility") < 0.6 * total(physical, "psychological_fragility")
    assert 1 < total(both, "physical_fragility") / total(physical, "physical_fragility") < 1.01


def test_whole_units_add_little_to_the_cost_in_guangdong():
    # There are no vehicles to fill, and under a hundred shipments to round among 437,175 units.
    costs = example("guangdong")["solves"].query("goal == 'cost'").set_index("stage")["objective"]
    assert costs["stow"] <= 1.05 * costs["allocate"]


def test_the_four_situations_differ_in_the_rates_that_they_name():
    mild, catching, lethal = (example("guangdong", f"situation_{number}") for number in (1, 2, 3))
    assert mean_rate(catching, "infection_rate_with_plan") > 2 * mean_rate(mild, "infection_rate_with_plan")
    # A higher death rate leaves less room under its cap.
    assert treatments_sent(lethal) > treatments_sent(mild)


def unprotected(*overrides):
    """The plan for a million people with 20 cases a day, ten days of illness, and no masks at all."""
    plan = epirelief.plan(FIELD / "no_vulnerable_people", overrides=dict(overrides))
    return plan, plan.parameters.set_index("parameter")["value"]


def test_a_shortage_adds_its_effect_once_where_nobody_is_vulnerable():
    # After 30 days 200 × (1 − 0.9³⁰) = 191.5 are ill, and infect 20 a day: 0.104 each, for ten days.
    plan, found = unprotected(("fragility.max_infection_rate", 0.21))
    assert found["threshold"] == pytest.approx(1.04, abs=0.01)
    assert found["threshold_with_plan"] == pytest.approx(1.04 + 0.1 * 10, abs=0.01)
    assert "cap_gave_way" not in set(plan.checks["check"])


@pytest.mark.parametrize("share", [0.25, 0.6, 1])
def test_splitting_people_into_two_like_groups_changes_nothing(share):
    alike = [(f"epidemic.vulnerable_{rate}_ratio", 1) for rate in ("infection", "death", "recovery")]
    plan, found = unprotected(
        ("fragility.vulnerable_share", share), ("fragility.vulnerable_infection_weight", 1), *alike
    )
    assert found["threshold_with_plan"] == pytest.approx(2.04, abs=0.01)
    assert found["infection_rate_with_plan"] == pytest.approx(0.204, abs=0.001)
    assert plan.plans["physical_fragility"].item() == pytest.approx(0.204 * 1e6, rel=0.01)  # [10]


def test_the_threshold_with_two_unlike_groups_is_theorem_ones():
    # A quarter are vulnerable and three times as easily infected, so they are half of those who fall ill.
    # They recover at 0.05 a day and the others at 0.15, which averages the settings' 0.1.
    _, found = unprotected(
        ("fragility.vulnerable_share", 0.25),
        ("epidemic.vulnerable_infection_ratio", 3),
        ("epidemic.vulnerable_recovery_ratio", 1 / 3),
    )
    ill = 10 * (1 - 0.85**30) / 0.15 + 10 * (1 - 0.95**30) / 0.05
    common, vulnerable = 10 / (0.75 * ill) + 0.1, 10 / (0.25 * ill) + 0.1  # [14] and [13]
    expected = common * 0.75 / 0.15 + vulnerable * 0.25 / 0.05
    assert found["threshold_with_plan"] == pytest.approx(expected, rel=0.01)


CENTRES, AREAS, ITEMS = 2, 3, 4
PROPHYLACTIC = np.array([True, True, False, False])
LATE_AFTER_HOURS = 2
SIGMAS = [f"{group}_{harm}_weight" for harm in ("infection", "death") for group in ("common", "vulnerable")]
PHIS = [f"{cause}_distress" for cause in ("patient", "treatment", "protection", "delay")]


class Watching(Runner):
    """Keeps each stage's result, for the epidemic that the paper's equations start from."""

    def __init__(self):
        self.results = {}

    def stage(self, work):
        def kept(*args):
            self.results[work.__name__] = result = work(*args)
            return result

        return kept


class Case:
    """Arrays are by group or centre, then area, then item."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.population = rng.integers(20_000, 90_000, AREAS)
        self.daily_cases = rng.integers(2, 12, AREAS)
        self.vulnerable_share = rng.uniform(0.1, 0.4, AREAS)
        self.theta = np.where(PROPHYLACTIC, rng.uniform(0.005, 0.02, ITEMS), rng.uniform(1, 3, ITEMS))
        self.effect = rng.uniform(0.05, 0.3, ITEMS)
        self.inventory = rng.integers(0, np.where(PROPHYLACTIC, 90, 20), (AREAS, ITEMS))
        self.available = rng.integers(1, 6, (CENTRES, ITEMS)) * np.where(PROPHYLACTIC, 200, 60)
        self.throughput = rng.integers(900, 2200, CENTRES)
        self.cost = rng.uniform(0.1, 3, (CENTRES, AREAS, ITEMS)).round(2)
        self.hours = rng.uniform(0.5, 4, (CENTRES, AREAS)).round(2)
        self.budget = float(rng.integers(2000, 7000))
        self.sigma, self.phi = rng.uniform(0.5, 3, 4), rng.uniform(0.1, 1, 4) * [1, 0.1, 1, 1e-4]
        self.omega = rng.uniform(0.2, 0.8) if seed % 2 else 1.0
        self.most_infection, self.most_death = rng.uniform(0.2, 0.4), rng.uniform(0.1, 0.3)
        self._plan()

    def fragilities(self, x):
        """[10] and [33], and the rates [11] to [14], for amounts that are numbers or variables."""
        sigma, phi = self.sigma, self.phi
        unmet = (self.demand - x.sum(axis=0)) * (1 / self.demand)
        if x.dtype == float:
            unmet = unmet.clip(0)  # Whole units may pass a fractional demand.
        rise = self.effect * unmet
        on_infection, on_death = rise[:, PROPHYLACTIC].sum(axis=1), rise[:, ~PROPHYLACTIC].sum(axis=1)
        beta, alpha = self.beta + on_infection, self.alpha + on_death
        physical = (
            sigma[:2, None] * beta * self.susceptible + sigma[2:, None] * alpha * self.infectious
        ).sum()
        late = (self.hours - LATE_AFTER_HOURS).clip(0) * x.sum(axis=2)
        psychological = (
            phi[0] * on_death * self.diagnosed
            + phi[1] * on_death * self.unaware
            + phi[2] * on_infection * self.unaware
            + phi[3] * late.sum(axis=0) * (self.unaware + self.diagnosed)
        ).sum()
        return physical, psychological, beta, alpha

    def objective(self, x):
        """[32], with the weight on physical fragility that the paper drops."""
        physical, psychological, *_ = self.fragilities(x)
        return self.omega * physical + (1 - self.omega) * psychological

    def literal(self):
        """The model with its constraints on transport, and its variables."""
        model = Literal()
        x = model.amounts("x", CENTRES, AREAS, ITEMS, whole=False)  # [21]
        model.require(x.sum(axis=1), self.available)  # [15]
        model.require(x.sum(axis=(1, 2)), self.throughput)  # [17]
        model.require((x * self.cost).sum(), self.budget)  # [18]
        return model, x

    def literal_least(self):
        model, x = self.literal()
        *_, beta, alpha = self.fragilities(x)
        model.require(x.sum(axis=0), self.demand)  # [16]
        model.require(alpha, self.most_death)  # [19]
        model.require(beta, self.most_infection)  # [20]
        return model.least(self.objective(x))

    def _plan(self):
        inputs, runner = self._inputs(), Watching()
        day = Day(date(0).date(), self._settings(), inputs)
        planned = plan_day(day, Carried(build_catalogue(inputs, day.settings)), runner)
        audit(planned.morning, planned.tables)
        self.tables, self.sent = planned.tables, np.zeros((CENTRES, AREAS, ITEMS))
        for row in self.tables["shipments"].itertuples():
            self.sent[int(row.origin[-1]), int(row.destination[-1]), int(row.item[-1])] += row.quantity

        outlook = runner.results["forecast"].value
        states = Caseload(outlook.disease, slice(None), outlook.past, outlook.paths.curve, 1).states
        self.susceptible = (
            np.stack([1 - self.vulnerable_share, self.vulnerable_share]) * states["susceptible"].T
        )
        self.unaware = (states["susceptible"] + states["exposed"] + states["undiagnosed"])[:, 0]
        self.diagnosed, self.infectious = states["diagnosed"][:, 0], outlook.groups.infectious[..., 0]
        # By [1] and [2] a group's infections are β·S·I, so β is a person's rate, whatever the group's size.
        shares = np.stack([1 - self.vulnerable_share, self.vulnerable_share])
        self.beta = outlook.groups.infections[..., 0] / shares / self.infectious.sum(axis=0)
        self.alpha = outlook.groups.deaths[..., 0] / self.infectious
        self.need = self.tables["balances"]["demand"].to_numpy().reshape(-1, ITEMS)[:AREAS]
        self.demand = self.need - self.inventory  # [9]

    def _settings(self):
        rules = {
            "horizon_days": 1,
            "policy": "fragility" if self.omega == 1 else "psychological",
            "service_level": 0.5,
            "daily_transport_budget": self.budget,
            "late_after_hours": LATE_AFTER_HOURS,
        }
        fragility = dict(zip(SIGMAS + PHIS, [*self.sigma, *self.phi], strict=True)) | {
            "physical_weight": self.omega,
            "max_infection_rate": self.most_infection,
            "max_death_rate": self.most_death,
        }
        return Settings.model_validate(
            {"plan": rules, "fragility": fragility, "epidemic": {"model": "seir_groups"}}
        )

    def _inputs(self):
        def held(kind, quantities):
            return [
                {"site": f"{kind}{site}", "item": f"item{item}", "quantity": quantity}
                for (site, item), quantity in np.ndenumerate(quantities)
            ]

        def lane(centre, area):
            ends = {"origin": f"centre{centre}", "destination": f"area{area}"}
            return ends | {"mode": "road", "hours": self.hours[centre, area]}

        users = {True: ("susceptible", "exposed", "undiagnosed"), False: ("diagnosed",)}
        return inputs_of(
            areas=[
                {"area": f"area{area}", "population": people, "vulnerable_share": self.vulnerable_share[area]}
                for area, people in enumerate(self.population)
            ],
            cases=[
                {"area": f"area{area}", "date": date(day), "new_cases": cases, "days": 1}
                | {"cumulative_cases": cases * (day + 15)}
                for area, cases in enumerate(self.daily_cases)
                for day in range(-14, 0)
            ],
            items=[
                {"item": f"item{item}", "kind": "prophylactic" if protects else "treatment"}
                | {"shortage_effect": self.effect[item]}
                | {f"per_{state}": self.theta[item] for state in users[protects]}
                for item, protects in enumerate(PROPHYLACTIC)
            ],
            sites=[{"site": f"area{area}", "kind": "depot", "area": f"area{area}"} for area in range(AREAS)]
            + [
                {"site": f"centre{centre}", "kind": "reserve", "units_per_day": units}
                for centre, units in enumerate(self.throughput)
            ],
            stock=held("area", self.inventory) + held("centre", self.available),
            lanes=[lane(*ends) for ends in np.ndindex(CENTRES, AREAS)]
            + [
                lane(centre, area) | {"item": f"item{item}", "cost_per_unit": cost}
                for (centre, area, item), cost in np.ndenumerate(self.cost)
            ],
        )


planned_case = cache(Case)
SEEDS = range(12)


@pytest.mark.parametrize("seed", SEEDS)
def test_demand_and_both_fragilities_are_the_papers(seed):
    case = planned_case(seed)
    people = np.where(PROPHYLACTIC, case.unaware[:, None], case.diagnosed[:, None])
    # Demand is the median of the forecast's paths, which is near its central curve.
    assert case.need == pytest.approx(case.theta * people, rel=0.02)
    physical, psychological, *_ = case.fragilities(case.sent)
    assert total(case.tables, "physical_fragility") == pytest.approx(physical)
    assert total(case.tables, "psychological_fragility") == pytest.approx(psychological)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_network_model_agrees_with_the_papers_equations(seed):
    case = planned_case(seed)
    least, gave_way = case.literal_least(), "cap_gave_way" in set(case.tables["checks"]["check"])
    assert gave_way == (least is None)
    if not gave_way:
        # The allocation is the paper's linear programme, less the fragility that no plan can remove.
        allocated = (
            case.tables["solves"].query("stage == 'allocate' and goal == 'shortage'")["objective"].item()
        )
        with_all_met = case.omega * case.fragilities(case.demand[None] + 0 * case.sent)[0]
        assert allocated + with_all_met == pytest.approx(least)
        *_, beta, alpha = case.fragilities(case.sent)
        assert beta.max() <= case.most_infection + 1e-6
        assert alpha.max() <= case.most_death + 1e-6
        assert case.objective(case.sent) == pytest.approx(least, rel=0.01)


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_no_cheaper_plan_delivers_the_same(seed):
    # The paper only bounds cost. The network model also minimises it, after fragility.
    case = planned_case(seed)
    model, x = case.literal()
    model.require(case.sent.sum(axis=0), x.sum(axis=0))
    assert total(case.tables, "total_cost") <= 1.01 * model.least((x * case.cost).sum())
