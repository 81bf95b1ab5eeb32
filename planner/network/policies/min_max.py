"""How supplies are commonly run, as a baseline. It uses no forecast.

A site whose stock and orders of any item fall under `min_days` of last week's use orders every item up to
`max_days`. Stores share any shortfall pro rata, and take in all that is offered, up to a horizon's use.
Machines are kept at a tenth over the latest use and two more, from the stores and then from neighbours.
"""

import numpy as np

from planner.network.policies.policy import Policy, Situation
from planner.network.policies.pricing import Pricing, Steps, middles
from planner.network.problem.chain import SupplyChain
from planner.network.problem.network import Network
from planner.records import Floats

_TODAY = np.linspace(0, 1, 41) ** 1.5
_LATER = np.array([0, 0.5, 0.8, *[1] * 38])
"""The edges of the steps, as shares of a request. Equal shares are as equal as these are fine."""
_STORE_DAYS = 14


def _price(situation: Situation) -> Pricing:
    network, items = situation.network, situation.network.items
    use = network.demand[..., 0]
    latest = situation.latest if situation.latest.size else use
    machines = np.where(use + latest > 0, np.ceil(1.1 * latest + 2), 0) * items.durable
    asked = _requests(network, SupplyChain.of(network), use, machines).cumsum(axis=2)

    days, worth = np.arange(network.days), 1 / items.typical[:, None]
    shares = np.where(days == 0, _TODAY[:, None], _LATER[:, None])[:, None, None]
    rank = np.where(network.sites.has_patients, 1, 0.1)[:, None, None] / (1 + days) ** 2
    widths = np.diff(shares, axis=0) * asked
    requests = Steps(widths, np.broadcast_to(worth * rank * (2 - middles(shares)), widths.shape))

    # A neighbour never gives what it should keep, and gives the rest only if no store can.
    keeps = (machines[..., None] - network.demand).clip(0)
    rest = (network.opening * items.durable * network.sites.has_patients[:, None])[..., None] + 0 * keeps
    prices = np.broadcast_to(np.array([3, 0.001])[:, None, None, None] * worth * rank, (2, *keeps.shape))
    shortage = Steps.flat(network.demand, 3 * worth * rank * items.durable[:, None])
    return Pricing(
        shortage, Steps(np.stack([keeps, rest]), prices), requests=requests, after_horizon=worth[:, 0] / 1000
    )


def _requests(network: Network, chain: SupplyChain, use: Floats, machines: Floats) -> Floats:
    """[site, item, day]: what each site would order, if use stayed as it is and every order were met."""
    rules, sites, durable, pack = network.rules, network.sites, network.items.durable, network.items.pack_size
    is_store = ~sites.has_patients[:, None]
    position = network.opening.copy()
    for order in network.orders:
        position[order.leg.destination, order.lot.item] += order.quantity
        position[order.leg.origin, order.lot.item] -= order.quantity * (order.leg.day >= 0)
    use, machines = (
        chain.with_downstream(use * ~durable),
        np.where(is_store, chain.with_downstream(machines), machines),
    )
    least, most = (
        np.where(is_store, max(_STORE_DAYS, days), days) * use + machines + sites.safety_stock
        for days in (rules.min_days, max(rules.min_days, rules.max_days))
    )
    requests = np.zeros_like(network.demand)
    for day in range(network.days):
        orders = ((position < least) & ~durable).any(axis=1, keepdims=True) | durable
        requests[..., day] = np.ceil((most - position).clip(0) / pack - 1e-9) * pack * orders
        position = (position + requests[..., day] - use).clip(0)
    return requests


MIN_MAX = Policy(
    "min_max",
    _price,
    plans_for="last_week",
    nearest_first=True,
    holds_back=(
        "not_ordered",
        "the min-max rule does not order it in time. Raise plan.min_days and plan.max_days",
    ),
)
