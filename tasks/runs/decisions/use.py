"""Records what a site used on one day."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

from planner.errors import Refused
from tasks.request import Request
from tasks.runs.decisions.recording import Recorded, Signature, recording, require_units


@dataclass(frozen=True)
class Used:
    item: str
    quantity: float
    """Units used that day. For a durable item, units in use."""
    stockout_days: float = 0.0
    """The share of the day on which there was none to use."""


def report_use(request: Request, site: str, used: Sequence[Used], signature: Signature) -> Recorded:
    """A second report of a site, item and day replaces the first."""
    if not used:
        raise Refused("Give the use of at least one item. Write 0 if none was used.")
    require_units(*(one.quantity for one in used))
    if not all(0 <= one.stockout_days <= 1 for one in used):
        raise Refused("The time out of stock is a share of the day, from 0 to 1.")
    with recording(request, signature) as ledger:
        ledger.require_listed(site, *(one.item for one in used))
        for one in used:
            if one.stockout_days == 1 and one.quantity:
                name = ledger.goods.name(one.item)
                raise Refused(f"If some {name} was used, it was not out of stock all day. Correct either.")
        if ledger.date > ledger.today:
            raise Refused(f"{ledger.date:%Y-%m-%d} is in the future. Give the day on which it was used.")
        before = ledger.journal.live("use")
        before = before[(before["destination"] == site) & (before["counted_on"] == ledger.date)]
        last = before.drop_duplicates("item", keep="last")[["item", "quantity", "stockout_days"]]
        standing = {Used(*row) for row in last.itertuples(index=False)}
        told = {"kind": "use", "destination": site, "counted_on": ledger.date, "note": signature.note}
        if not (rows := [{**told, **asdict(one)} for one in used if one not in standing]):
            return Recorded(None)
        recorded = ledger.record("use", rows, ledger.known_on)
        today = ledger.date == ledger.today
        return replace(recorded, remarks=["Today's use counts from tomorrow's plan on."] if today else [])
