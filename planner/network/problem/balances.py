"""What follows from a plan's decisions: each site's stock, service and shortage, day by day."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from planner.inventory.shelves import Shelves
from planner.network.problem.network import TINY, Decisions, Lot, Network, Shipment
from planner.records import Floats


@dataclass(frozen=True)
class Balances:
    """Every array is [site, item, day]."""

    opening: Floats
    arrived: Floats
    sent: Floats
    served: Floats
    shortage: Floats
    expired: Floats
    closing: Floats


def balances_of(network: Network, decisions: Decisions) -> Balances:
    """Each site serves from what it has at hand, earliest expiry first, less what it is still to send."""
    shape = network.demand.shape
    arrived, sent, served, expired, closing = np.zeros((5, *shape))
    opening = np.zeros(shape[:2])
    arriving: dict[Lot, Floats] = defaultdict(lambda: np.zeros((shape[0], shape[2])))
    leaving: dict[Lot, Floats] = defaultdict(lambda: np.zeros((shape[0], shape[2])))
    held: dict[Lot, Floats] = defaultdict(lambda: np.zeros(shape[0]))
    chosen, received = np.zeros(shape, bool), network.received(decisions.bought)
    for (site, lot), quantity in network.stock.items():
        held[lot][site] += quantity
        opening[site, lot.item] += quantity
    for leg, lot, quantity, arrives, order in decisions.shipments:
        if leg.day >= 0:
            leaving[lot][leg.origin, leg.day] += quantity
            chosen[leg.origin, lot.item, leg.day] |= order is None
        if arrives < network.days:
            arriving[lot][leg.destination, arrives] += quantity

    for item in range(shape[1]):
        lots = sorted({Lot(item), *(lot for lot in (*held, *arriving) if lot.item == item)})
        coming = np.array([arriving[lot] for lot in lots])
        going = np.array([leaving[lot] for lot in lots])
        arrived[:, item], sent[:, item] = coming.sum(axis=0), going.sum(axis=0)
        going[-1] -= received[:, item]
        last_day = np.array([lot.last_day for lot in lots])[:, None]
        safety = network.sites.safety_stock[:, item, None] * chosen[:, item]
        # Arrivals count towards safety stock only if they last until the site's last shipment.
        last_shipment = (chosen[:, item] * np.arange(network.days)).max(axis=1)
        lasting = (coming * (last_day >= last_shipment)[..., None]).sum(axis=0)
        shelves = Shelves(np.array([held[lot] for lot in lots]), last_day, network.items.durable[[item]])
        # A firm day holds back goods only for other firm days: patients do not wait on a projection.
        firm = slice(network.rules.firm_days)
        for_later, for_safety = _held_back(coming, going), _held_back(lasting, going.sum(axis=0), safety)
        for_ahead = for_later.copy()
        for_ahead[..., firm] = _held_back(coming[..., firm], going[..., firm])
        for_safety[:, firm] = _held_back(lasting[:, firm], going[..., firm].sum(axis=0), safety[:, firm])
        for day in range(network.days):
            shelves.move(coming[..., day] - going[..., day])
            wanted = network.demand[:, item, day]
            if network.items.durable[item]:
                served[:, item, day] = shelves.serve(wanted, day)
            else:
                wanted = np.minimum(wanted, shelves.usable(day).sum(axis=0) - for_safety[:, day])
                served[:, item, day] = shelves.serve(wanted, day, [for_later[..., day], for_ahead[..., day]])
            expired[:, item, day] = shelves.write_off(day).sum(axis=0)
            closing[:, item, day] = shelves.units.sum(axis=0)

    shortage = network.demand - served
    met = shortage <= 10 * TINY * network.items.typical[:, None]
    return Balances(
        np.concatenate([opening[..., None], closing[..., :-1]], axis=2),
        arrived,
        sent,
        np.where(met, network.demand, served),
        np.where(met, 0.0, shortage),
        expired,
        closing,
    )


def _held_back(coming: Floats, going: Floats, floor: Floats | None = None) -> Floats:
    """[..., day]: the least closing stock that lets the later days send what they must and keep `floor`."""
    need = np.zeros(going.shape)
    for day in reversed(range(1, going.shape[-1])):
        kept = need[..., day] if floor is None else np.maximum(need[..., day], floor[..., day])
        need[..., day - 1] = np.maximum(going[..., day] + np.maximum(kept - coming[..., day], 0), 0)
    return need


def on_their_way(network: Network) -> list[Shipment]:
    """The orders that left before the plan date."""
    return [order.shipment for order in network.orders if order.leg.day < 0]


def left_alone(network: Network) -> Balances:
    """The balances if nothing were bought or sent, but every order came."""
    arrivals = [order.shipment._replace(leg=replace(order.leg, day=-1)) for order in network.orders]
    return balances_of(network, Decisions(np.zeros_like(network.offer), arrivals, ()))
