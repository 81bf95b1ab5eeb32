"""How much more to get, and by when, where a shortage is for lack of goods."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from planner.network.explain.reasons import Reason
from planner.network.problem.balances import Balances
from planner.network.problem.chain import SupplyChain
from planner.network.problem.network import Network


def shortfalls(
    network: Network, ledger: Balances, reasons: Mapping[tuple[int, int, int], Reason]
) -> pd.DataFrame:
    """A row for each item and day: the whole packs that the stores need by then, beyond earlier rows."""
    items, lag = network.items, SupplyChain.of(network).lag
    lacking = np.zeros_like(ledger.shortage)
    for cell in (cell for cell, reason in reasons.items() if reason.lacks_goods):
        lacking[cell] = ledger.shortage[cell]
    so_far = np.where(items.durable[:, None], np.maximum.accumulate(lacking, axis=2), lacking.cumsum(axis=2))
    arrival = np.minimum(np.arange(network.days) + lag[:, None, None], network.days - 1)
    in_store = np.take_along_axis(so_far, np.broadcast_to(arrival, so_far.shape), axis=2).sum(axis=0)
    pack = items.pack_size[:, None]
    more = np.diff(np.ceil(in_store / pack - 1e-6) * pack, axis=1, prepend=0)
    item, day = np.nonzero(more > 0)
    return pd.DataFrame(
        {
            "item": [items.names[number] for number in item],
            "needed_by": np.datetime64(network.date) + day,
            "quantity": more[item, day],
        }
    )
