"""The families of constraints. Each is one function, which does nothing where its data are absent."""

from planner.network.model.constraints import ordering, sending, stock, transport

FAMILIES = (
    stock.balance,
    stock.durables,
    stock.cover,
    stock.supply,
    stock.minimum_order,
    stock.storage,
    sending.handling,
    sending.own_need_first,
    sending.safety_stock,
    sending.in_use,
    sending.mutual_aid,
    sending.throughput,
    sending.orders,
    sending.decided,
    ordering.after_horizon,
    ordering.reserve,
    ordering.requests,
    transport.free_loading,
    transport.schemes,
    transport.calls,
    transport.fleet,
    transport.last_mile,
    transport.transport_budget,
)
