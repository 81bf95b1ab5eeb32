"""The families of constraints. Each is one function, which does nothing where its data are absent."""

from planner.network.model.constraints import sending, stock, transport

FAMILIES = (
    stock.balance,
    stock.durables,
    stock.supply,
    stock.storage,
    sending.handling,
    sending.own_need_first,
    sending.safety_stock,
    sending.in_use,
    sending.throughput,
    sending.orders,
    sending.decided,
    transport.free_loading,
    transport.schemes,
    transport.fleet,
    transport.last_mile,
    transport.transport_budget,
)
