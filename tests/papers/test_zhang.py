"""Zhang, Huang, Wang and Zhao (2023): shortage weighted by urgency."""

import numpy as np
import pytest

from tests.papers.literal import Literal
from tests.papers.plans import date, exact, example, inputs_of, total

LEAST = 17_705.6


@pytest.mark.parametrize(
    ("scenario", "weighted_shortage"),
    [
        (None, LEAST),
        pytest.param("budget_100_million", LEAST, marks=pytest.mark.slow),
        pytest.param("budget_50_million", 17_788.4, marks=pytest.mark.slow),
        ("budget_10_million", 18_837.0),
        pytest.param("budget_5_million", 42_721.6, marks=pytest.mark.slow),
    ],
)
def test_wuhan_is_as_short_as_independent_solvers_proved(scenario, weighted_shortage):
    tables = example("wuhan_urgency", scenario)
    assert total(tables, "weighted_shortage") == pytest.approx(weighted_shortage, rel=1e-4)


def test_balanced_starves_no_region_and_gives_up_little():
    tables = example("wuhan_urgency", "balanced")
    by_region = tables["balances"].query("demand > 0").groupby(["item", "site"])[["served", "demand"]].sum()
    fill_rate = (by_region["served"] / by_region["demand"]).groupby("item")
    by_item = by_region.groupby("item").sum()
    # The average may be read as over regions or over units, so both must hold.
    for average in fill_rate.mean(), by_item["served"] / by_item["demand"]:
        assert (fill_rate.min() >= 0.8 * average).all()
    assert total(tables, "weighted_shortage") <= 1.03 * LEAST


def test_shanghai_has_the_demand_behind_the_printed_shortage_rate():
    # Section 5.3 calls 88,636 units 10.18% of the demand.
    assert round(88_636 / example("shanghai_urgency")["balances"]["demand"].sum(), 4) == 0.1018


def test_shanghai_buys_and_serves_the_totals_of_tables_9_and_10():
    tables = example("shanghai_urgency")
    bought = tables["purchases"].groupby("item")["quantity"].sum().to_dict()
    assert bought == pytest.approx({"medicine": 291_405, "alcohol": 147_100, "pork": 39_600})
    served = tables["balances"].groupby("item")["served"].sum().to_dict()
    assert served == pytest.approx(
        {"medicine": 381_405, "alcohol": 177_100, "ventilators": 150, "pork": 42_600}
    )


def test_balanced_serves_the_region_of_shanghai_that_table_10_gives_no_medicine():
    balances = example("shanghai_urgency", "balanced")["balances"].query("item == 'medicine' and demand > 0")
    by_region = balances.groupby("site")[["served", "demand"]].sum()
    # Table 10's medicine is 381,405 of the 614,293 needed.
    assert (by_region["served"] / by_region["demand"]).min() >= 0.8 * 381_405 / 614_293


DAYS, SUPPLIERS, CENTRES, REGIONS, ITEMS = 3, 2, 2, 2, 2


class Case:
    """Arrays are by day, site and item, in that order."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.urgency = rng.uniform(0, 1, ITEMS)
        self.demand = rng.integers(0, 30, (DAYS, REGIONS, ITEMS))
        self.offered_the_day_before = rng.integers(0, 30, (DAYS, SUPPLIERS, ITEMS))
        self.price = rng.integers(1, 9, (DAYS, SUPPLIERS, ITEMS))
        self.safety = rng.integers(0, 6, (CENTRES, ITEMS))
        self.opening = self.safety + rng.integers(0, 12, (CENTRES, ITEMS))
        self.maximum = self.opening + rng.integers(0, 15, (CENTRES, ITEMS))
        self.capacity = self.opening.sum(axis=1) + rng.integers(0, 20, CENTRES)
        self.budget = int(rng.integers(50, 400))

    def literal_shortage(self):
        model = Literal()
        bought = model.amounts("bought", DAYS, SUPPLIERS, CENTRES, ITEMS)
        given = model.amounts("given", DAYS, CENTRES, REGIONS, ITEMS)
        received, sent = bought.sum(axis=1), given.sum(axis=2)  # [10], which the text says is an equality
        closing = self.opening + (received - sent).cumsum(axis=0)  # [12]
        opening = closing - received + sent
        model.require(given.sum(axis=1), self.demand)  # [9]
        model.require(sent, opening)  # [11]
        model.require(received, self.maximum - opening + sent)  # [13], [14]
        model.require(bought.sum(axis=2), self.offered_the_day_before)  # [15]
        model.require(self.safety, closing)  # [16]
        model.require(closing, self.maximum)  # [17]
        model.require(closing.sum(axis=2), self.capacity)  # [18]
        model.require((bought.sum(axis=2) * self.price).sum(), self.budget)  # [20]
        shortage = self.demand - given.sum(axis=1)  # [19]
        return model.least((shortage * np.exp(self.urgency)).sum())  # [7], [8]

    def inputs(self):
        items = [f"item{item}" for item in range(ITEMS)]
        suppliers, centres, regions = (
            [f"{kind}{site}" for site in range(count)]
            for kind, count in (("supplier", SUPPLIERS), ("centre", CENTRES), ("region", REGIONS))
        )

        def by_day(sites, **columns):
            return [
                {"date": date(day), "site": sites[site], "item": items[item]}
                | {name: values[day, site, item] for name, values in columns.items()}
                for day, site, item in np.ndindex(DAYS, len(sites), ITEMS)
            ]

        def by_centre(**columns):
            return [
                {"site": centres[site], "item": items[item]}
                | {name: values[site, item] for name, values in columns.items()}
                for site, item in np.ndindex(CENTRES, ITEMS)
            ]

        return inputs_of(
            items=[{"item": item, "urgency": score} for item, score in zip(items, self.urgency, strict=True)],
            sites=[{"site": site, "kind": "supplier"} for site in suppliers]
            + [{"site": site, "kind": "hospital"} for site in regions]
            + [
                {"site": site, "kind": "reserve", "capacity_units": capacity}
                for site, capacity in zip(centres, self.capacity, strict=True)
            ],
            supply=by_day(suppliers, quantity=self.offered_the_day_before, price=self.price),
            demand=by_day(regions, quantity=self.demand),
            stock=by_centre(quantity=self.opening),
            # In the paper only the centres hold stock.
            storage=by_centre(safety_stock=self.safety, max_stock=self.maximum)
            + [
                {"site": site, "item": item, "max_stock": 0} for site in suppliers + regions for item in items
            ],
            lanes=[
                {"origin": origin, "destination": destination, "mode": "road", "hours": 1}
                for origins, destinations in ((suppliers, centres), (centres, regions))
                for origin in origins
                for destination in destinations
            ],
        )


@pytest.mark.parametrize("seed", range(10))
def test_the_network_model_agrees_with_the_papers_equations(seed):
    case = Case(seed)
    tables = exact(case.inputs(), {"policy": "urgency", "horizon_days": DAYS, "purchase_budget": case.budget})
    assert total(tables, "weighted_shortage") == pytest.approx(case.literal_shortage())
