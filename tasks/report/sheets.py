"""The paper for each vehicle: a pick list for the store, and a waybill that travels with the goods."""

import datetime as dt
from collections.abc import Iterable

from tasks.report.goods import Goods
from tasks.report.journeys import LotLine, VehicleDay, vehicles
from tasks.report.names import Names, clock, day
from tasks.report.templating import TEMPLATES, as_published
from warehouse import Draft

WAYBILLS, DRIVERS = "waybills.html", "drivers.html"


def papers(plan: Draft) -> dict[str, bytes]:
    """Self-contained HTML files by their names. A file that would have no vehicle is left out."""
    plan = as_published(plan)
    fleet = _numbered(plan)
    on_rounds = {number: vehicle for number, vehicle in fleet.items() if vehicle.on_rounds}
    return {
        name: _printed(plan, chosen, pick_lists=name == WAYBILLS).encode()
        for name, chosen in ((DRIVERS, on_rounds), (WAYBILLS, fleet))
        if chosen
    }


def waybills(plan: Draft, sender: str | None = None) -> str:
    """The pick lists and waybills of one sender or of all. A vehicle has the same number in both."""
    plan = as_published(plan)
    chosen = {number: one for number, one in _numbered(plan).items() if sender in (None, one.sender)}
    return _printed(plan, chosen, pick_lists=True)


def _numbered(plan: Draft) -> dict[int, VehicleDay]:
    return dict(enumerate(vehicles(plan), 1))


def _printed(plan: Draft, fleet: dict[int, VehicleDay], pick_lists: bool) -> str:
    items = plan.inputs["items"].set_index("item").to_dict("index")
    changes, checks = plan.settings.dispatch.changes, plan.tables["checks"]
    known = {*plan.inputs["vehicles"]["vehicle"], *(change.vehicle for change in changes)}

    def when(moment: dt.date) -> str:
        if not isinstance(moment, dt.datetime):
            return day(moment)
        return f"{moment:%H:%M}" + ("" if moment.date() == plan.date else f" on {day(moment)}")

    def total(lines: Iterable[LotLine], size: str) -> float:
        return float(sum(line.quantity * items[line.item][size] for line in lines))

    return TEMPLATES.get_template(WAYBILLS).render(
        plan=plan,
        fleet=fleet,
        pick_lists=pick_lists,
        sites=Names.of(plan.inputs["sites"], "site"),
        goods=Goods.of(plan.inputs),
        items=items,
        cold={item for item, row in items.items() if row["cold"]},
        when=when,
        total=total,
        replanned=changes and when(clock(plan, changes[-1].minute)),
        leaving={c.vehicle: None if c.joins else when(clock(plan, c.minute)) for c in changes},
        without_rounds=sorted(known - set(plan.tables["rounds"]["vehicle"])),
        outdated=list(checks["message"][checks["check"] == "decisions_unseen"]),
    )
