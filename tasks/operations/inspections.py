"""What the commands that start no flow say about published versions."""

from dataclasses import replace

from planner import __version__
from planner.errors import Refused
from tasks.report.briefing import Briefing, Listing
from tasks.report.changes import changes
from tasks.report.summary import brief
from warehouse import Warehouse

EVERY_ROW = 10**9


def show(warehouse: Warehouse, version: str, everything: bool = False) -> Briefing:
    plan = warehouse.recall(version)
    briefing = brief(plan, EVERY_ROW if everything else 20)
    return replace(briefing, files=[warehouse.file(version, name) for name in plan.files])


def diff(
    warehouse: Warehouse, before: str | None, after: str, everything: bool, named: bool = False
) -> Briefing:
    later = warehouse.recall(warehouse.resolve(after))
    before = before or next(iter(later.tables["changes"]["previous_version"]), None)
    if before is None:
        raise Refused(
            f"{later.version} records no change from an earlier version. Name the two versions to compare."
        )
    earlier = warehouse.recall(warehouse.resolve(before))
    rows = changes(earlier, later, named)
    rows = rows.loc[(rows["after"] - rows["before"]).abs().sort_values(ascending=False, kind="stable").index]
    headings = {"purchases": "Purchases", "shipments": "Shipments", "balances": "Shortages"}
    heading = rows["table"].map(headings).fillna("Inputs and settings")
    listings = [
        Listing.of(
            name,
            part.sort_values("date", kind="stable")[["change", "message"]],
            EVERY_ROW if everything else 15,
        )
        for name in ("Inputs and settings", *headings.values())
        if len(part := rows[heading == name])
    ]
    old, new = (plan.tables["plans"].iloc[0] for plan in (earlier, later))
    lines = [
        f"Cost {old['total_cost']:,.0f} → {new['total_cost']:,.0f}.",
        f"Units short {old['total_shortage']:,.0f} → {new['total_shortage']:,.0f}.",
    ]
    return Briefing(
        f"From {earlier.version} to {later.version}", lines if listings else ["Nothing differs."], listings
    )


def reproduction(warehouse: Warehouse, version: str) -> tuple[Briefing, bool]:
    """The comparison, and whether the two plans agree."""
    from tasks.processes import Processes
    from tasks.runner import DirectRunner
    from tasks.runs.reproduce import reproduce

    plan = warehouse.recall(warehouse.resolve(version))
    with DirectRunner(Processes()) as runner:
        found = reproduce(plan, runner)
    verdict = "exactly" if not found.differing else "within its gap" if found.within_gap else "only in part"
    lines = [f"These tables differ: {', '.join(found.differing)}."] if found.differing else []
    made_by = plan.tables["plans"]["product_version"].iloc[0]
    if made_by != __version__:
        lines.append(f"It was made by epirelief {made_by}, and this is {__version__}.")
    return Briefing(
        f"Version {plan.version} is reproduced {verdict}", lines
    ), not found.differing or found.within_gap
