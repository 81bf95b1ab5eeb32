"""What to buy, send and deliver on the plan date."""

from dataclasses import dataclass

import pandas as pd

from tasks.report import orders, summary
from tasks.report.briefing import Listing
from tasks.report.goods import Goods
from tasks.report.names import Names, day
from warehouse import Draft

_MOST_ROWS = 60
_MOST_STOPS = 30
"""Fewer, since the waybills have them all."""


@dataclass(frozen=True)
class Today:
    buy: Listing
    send: Listing
    deliver: Listing
    pick: Listing
    overruled: Listing
    reasons: Listing
    more: Listing
    lanes: int
    sellers: int
    spend: float
    vehicles: float
    next_departure: str | None


def today(plan: Draft, sites: Names) -> Today:
    date, trips, departures = (
        pd.Timestamp(plan.date),
        plan.tables["trips"],
        plan.tables["shipments"]["departs"],
    )
    buy, send, deliver = summary.to_buy(plan), summary.to_send(plan), summary.to_deliver(plan)
    # Among the fullest lanes, a sender's stand together: each sender is one telephone call.
    senders = pd.factorize(send["from"].head(_MOST_ROWS))[0]
    send = send.iloc[[*senders.argsort(kind="stable"), *range(len(senders), len(send))]]
    send = _named(send, sites).assign(
        arrives=["today" if arrives == date else day(arrives) for arrives in send["arrives"]],
    )
    if send["vehicles"].isna().all():
        send = send.drop(columns="vehicles")
    buy = buy.assign(at=buy["at"].map(sites)).sort_values("cost", ascending=False, kind="stable")
    buy = buy.rename(columns={"cost": f"cost {plan.settings.plan.currency}"})
    deliver = deliver.assign(to=deliver["to"].map(sites))
    goods = Goods.of(plan.inputs)
    picks = goods.counted(orders.to_pick(plan), "quantity")
    overruled = goods.counted(orders.overruled(plan), "planned", "approved")
    return Today(
        goods.listing("Buy", buy, _MOST_ROWS),
        goods.listing("Send", send, _MOST_ROWS),
        goods.listing("Deliver on the last mile", deliver, _MOST_STOPS),
        Listing.of("Lots to pick", _named(picks, sites), _MOST_ROWS),
        Listing.of("Decided otherwise than planned", _named(overruled, sites), _MOST_ROWS),
        Listing.of("Why each line goes", goods.counted(_reasons(plan, sites), "quantity"), _MOST_ROWS),
        Listing.of("More to get", summary.to_get(plan.tables["shortfalls"], goods), _MOST_ROWS),
        lanes=len(send),
        sellers=len(buy),
        spend=float(buy.iloc[:, -1].sum()),
        vehicles=float(trips["vehicles"][trips["departs"] == date].sum()),
        next_departure=day(departures[departures > date].min()) if (departures > date).any() else None,
    )


def _reasons(plan: Draft, sites: Names) -> pd.DataFrame:
    """Today's lines, those with the least cover first."""
    lines = plan.tables["shipments"].dropna(subset="reason")
    lines = lines[lines["departs"] == pd.Timestamp(plan.date)].sort_values("cover_before", kind="stable")
    rows = lines.groupby(["destination", "item"], sort=False, as_index=False).agg(
        quantity=("quantity", "sum"), why=("reason", "first")
    )
    return rows.assign(destination=rows["destination"].map(sites)).rename(columns={"destination": "to"})


def _named(rows: pd.DataFrame, sites: Names) -> pd.DataFrame:
    return rows.assign(**{end: rows[end].map(sites) for end in ("from", "to")})
