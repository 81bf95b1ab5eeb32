"""Thirty random days, with the true stock kept beside the ledger in plain dictionaries."""

import datetime as dt
import random
from collections import Counter
from dataclasses import dataclass

import pandas as pd
import pytest

from data_contracts.workspace import read_inputs
from tasks.job import known_on
from tasks.stages.stock import stock
from warehouse import identify

SEEDS = [1]
PLANNED_SHARE = 0.4
DAYS = [dt.date(2026, 3, 2) + dt.timedelta(days) for days in range(30)]
SITES = ("store", "near", "far")
SETTINGS = ["plan.horizon_days=4", "plan.policy=least_cost", "plan.stability=0"]


@dataclass
class Consignment:
    order: str
    site: str
    lots: Counter
    """Units by expiry and batch. What is bought has no lot until it comes."""
    due: dt.date
    bought: bool


class World:
    """What is really on the shelves and the roads, and an officer who reports it."""

    def __init__(self, office, seed):
        self.random = rng = random.Random(seed)
        self.shelves = {site: Counter() for site in SITES}
        for number, site in enumerate(("store", "store", "store", "near", "far")):
            self.shelves[site][DAYS[rng.randint(1, 9)], f"L{number}"] = rng.randint(20, 60)
        self.roads, self.gone, self.seen = [], Counter(), Counter()
        self.came = sum(shelf.total() for shelf in self.shelves.values())
        later = [DAYS[0] + dt.timedelta(days) for days in range(34)]
        self.demand = {(day, site): rng.randint(0, 14) for day in later for site in SITES[1:]}
        lots = [(site, *lot, units) for site, shelf in self.shelves.items() for lot, units in shelf.items()]
        self.case = office(
            sites="site,kind\nstore,depot\nnear,hospital\nfar,hospital",
            lanes="origin,destination,mode,hours,cost_per_unit\nstore,near,road,3,1\nstore,far,road,24,1",
            supply="site,item,quantity,price,lead_time_days\nstore,amox,90,1,2",
            stock="site,expires,batch,quantity,item,date\n"
            + "\n".join(",".join(map(str, [*lot, "amox", DAYS[0]])) for lot in lots),
            demand="date,site,item,quantity\n"
            + "\n".join(f"{day},{site},amox,{units}" for (day, site), units in self.demand.items()),
        ).setting(*SETTINGS)

    def count(self, day):
        """A count finds that some of a lot has gone missing."""
        site = self.random.choice(SITES)
        for lot, units in self.shelves[site].items():
            self.shelves[site][lot] -= (missing := self.random.randint(0, min(3, int(units))))
            self.gone["missing"] += missing
            self.case.count(site, units - missing, str(day), batch=lot[1], expires=lot[0])
            self.seen["count"] += 1

    def decide(self, day):
        lines = self.case.tables["order_book"].query("status == 'proposed'")
        factors = {line: self.random.choice([1, 1, 1, 1, 0.5, 0]) for line in lines["line"]}
        if not factors:
            return
        cuts = {row.line: row.planned * factors[row.line] // 1 for row in lines.itertuples()}
        self.seen.update({1: "approval", 0.5: "cut", 0: "rejection"}[factor] for factor in factors.values())
        rows = self.case.approve(quantities=cuts).rows.query("status == 'approved'")
        assert rows["quantity"].sum() == sum(cuts.values())
        for order, parts in rows.groupby("order"):
            first = parts.iloc[0]
            if bought := pd.isna(first["origin"]):
                lots = Counter({None: first["quantity"]})
                self.came += first["quantity"]
            else:
                lots = Counter({(row.expires.date(), row.batch): row.quantity for row in parts.itertuples()})
                assert lots <= self.shelves["store"] and min(lots)[0] >= day
                self.shelves["store"] -= lots
            self.roads.append(Consignment(order, first["destination"], lots, first["arrives"].date(), bought))

    def deliver(self, day, bought):
        for one in [one for one in self.roads if one.due <= day and one.bought == bought]:
            fate = self.random.choice(["whole", "whole", "unreported", "part", "loss", "late"])
            units = one.lots.total()
            came = {"part": units // 2, "loss": units // 2, "late": 0}.get(fate, units)
            lost = units - came if fate == "loss" else 0
            expires, batch = day + dt.timedelta(self.random.randint(2, 9)), f"{one.order}/{day.day}"
            label = {"batch": batch, "expires": expires} if bought else {}
            # An approved order is taken to arrive when due, unless something else has been said of it.
            if fate != "unreported" or bought or self.seen[one.order]:
                self.case.receive(one.order, str(day), quantity=came, lost=lost, **label)
            self.seen.update([fate, one.order])
            arrived = take(one.lots, came)
            self.shelves[one.site] += {(expires, batch): came} if bought else arrived
            self.gone["lost"] += take(one.lots, lost).total()
            if not one.lots.total():
                self.roads.remove(one)
            elif bought:
                self.case.change(one.order, arrives=str(day + dt.timedelta(1)))

    def use(self, day):
        for site, shelf in self.shelves.items():
            fresh = Counter({lot: units for lot, units in shelf.items() if lot[0] >= day})
            self.gone["used"] += take(fresh, self.demand.get((day, site), 0)).total()
            self.shelves[site] = +Counter({lot: units for lot, units in fresh.items() if lot[0] > day})
            self.gone["expired"] += sum(units for lot, units in shelf.items() if lot[0] < day)
            self.gone["expired"] += sum(units for lot, units in fresh.items() if lot[0] == day)

    def check_stock(self, day, tables):
        known = {(r.site, r.expires.date(), r.batch): r.quantity for r in tables["lots"].itertuples()}
        true = {
            (site, *lot): units for site, shelf in self.shelves.items() for lot, units in (+shelf).items()
        }
        assert known == pytest.approx(true), day
        book = tables["order_book"].query("status in ('in_transit', 'late', 'approved')")
        book = book.query("status != 'approved' or arrives >= @day").set_index("order")
        on_the_road = book["approved"] - book["received"] - book["lost"]
        assert on_the_road.to_dict() == {one.order: one.lots.total() for one in self.roads}, day
        assert set(book.query("status == 'late'").index) == {
            one.order for one in self.roads if one.due < day and not one.bought
        }
        assert sum(known.values()) + on_the_road.sum() + self.gone.total() == pytest.approx(self.came)

    def check_plan(self, day, tables):
        """It serves no more today than is fresh on the shelf or arrives fresh, and picks nothing expired."""
        today = tables["balances"].query("date == @day").set_index("site")
        arriving = tables["shipments"].query("arrives == @day and not expires < @day")
        for site in SITES[1:]:
            fresh = sum(units for lot, units in self.shelves[site].items() if lot[0] >= day)
            fresh += arriving.query("destination == @site")["quantity"].sum()
            assert today.loc[site, "served"] <= fresh + 1e-6
        assert (tables["picks"]["expires"] >= pd.Timestamp(day)).all()

    def knowledge(self, days):
        """For each day, the version that its plan would have."""
        request = self.case.request
        settings, journal = request.settings(), request.warehouse.journal()
        tables = read_inputs(request.workspace, settings).tables
        return [
            identify(day, settings, known_on(tables, day, settings, journal)[0].inputs, "base", None)
            for day in days
        ]


def take(lots, units):
    """Takes so many from the lots, earliest expiry first."""
    taken = Counter()
    for lot in sorted(lots):
        taken[lot] = min(lots[lot], units - taken.total())
    lots -= taken
    return +taken


@pytest.mark.parametrize("seed", SEEDS)
def test_every_unit_is_accounted_for_and_no_later_record_changes_an_earlier_plan(office, seed):
    world, evenings = World(office, seed), {}
    for day in DAYS:
        case = world.case.setting(*SETTINGS, f"plan.date={day}")
        if world.random.random() < 0.15:
            world.count(day)
        world.deliver(day, bought=True)
        # On other days nobody runs the plan, and only the morning's stock is worked out.
        planned = world.random.random() < PLANNED_SHARE
        world.check_stock(day, case.run().tables if planned else stock(case.job().day).tables)
        if planned:
            world.check_plan(day, case.tables)
            world.decide(day)
        world.deliver(day, bought=False)
        world.use(day)
        if planned:
            [evenings[day]] = world.knowledge([day])
    assert world.knowledge(evenings) == list(evenings.values())
    assert set(+world.gone) == {"used", "expired", "lost", "missing"}
    assert {"count", "approval", "cut", "rejection", "part", "late", "unreported"} <= set(world.seen)
