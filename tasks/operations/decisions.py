"""The operations that record what people decided."""

from data_contracts.wording import counted, listed
from tasks.operations.inspections import EVERY_ROW
from tasks.report.briefing import Briefing, Listing
from tasks.request import Request
from tasks.runs.decisions import Choice, approvable, approve

_ORDER = ["departs", "origin", "destination", "mode", "item", "quantity", "arrives", "expires"]


def approval(request: Request, version: str, choice: Choice | None) -> Briefing:
    version = request.warehouse.resolve(version)
    if choice is None:
        rows = approvable(request, version)[_ORDER].rename_axis("line").reset_index()
        hint = "Approve them with --all, or choose with --line, --origin, --destination or --item."
        listings = [Listing.of("Lines", rows, EVERY_ROW)] if len(rows) else []
        return Briefing(
            f"Version {version} has {counted(len(rows), 'shipment')} to approve",
            [hint] if listings else [],
            listings,
        )
    added, known = approve(request, version, choice)
    lines = (
        [f"{counted(known, 'shipment')} had been approved before; edit the orders file to change an order."]
        if known
        else []
    )
    planned = approvable(request, version)["quantity"]
    if raised := [line for line, units in choice.quantities.items() if units > planned[line]]:
        lines.append(
            f"Line {listed(raised)} is now more than planned. Run again to see whether it can leave in full."
        )
    listings = [Listing.of("Orders", added[["order", *_ORDER]], EVERY_ROW)] if len(added) else []
    return Briefing(f"Approved {counted(len(added), 'order')} from version {version}", lines, listings)
