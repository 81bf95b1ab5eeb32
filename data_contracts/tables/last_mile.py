"""Tables that describe the last-mile rounds."""

from data_contracts.table import Column, Table
from data_contracts.tables.columns import amount, site_column

ROADS = Table(
    "roads",
    "Last-mile roads. Each is two-way unless the reverse row is given.",
    (
        site_column("origin", "One end."),
        site_column("destination", "The other end."),
        Column("minutes", "number", "Driving time.", required=True, at_least=0),
        Column("estimated", "flag", "Whether the time is an estimate. Driver sheets say so.", default=False),
    ),
    key=("origin", "destination"),
)

VEHICLES = Table(
    "vehicles",
    "The last-mile fleet.",
    (
        Column("vehicle", "text", "The vehicle's id.", required=True),
        site_column("site", "The centre where it loads."),
        Column("capacity_kg", "number", "The weight it carries.", required=True, above=0),
        amount("available_after_minutes", "The minute of the shift at which it joins."),
        Column("capacity_m3", "number", "The volume it carries. Blank is no limit.", above=0),
        Column("cold", "flag", "Whether it can carry cold items.", default=False),
    ),
    key=("vehicle",),
)

_VEHICLE = Column("vehicle", "text", "The vehicle.")
_ROUND = Column("round", "integer", "The vehicle's round, from 1.")
_CENTRE = Column("centre", "text", "The site where the vehicle loads.")

ROUNDS = Table(
    "rounds",
    "Each vehicle's rounds on the plan date.",
    (
        _VEHICLE,
        _ROUND,
        Column("start_minute", "number", "The minute of the shift at which it leaves its centre."),
        Column("end_minute", "number", "The minute at which it is back."),
        Column("path", "text", "The places it drives through, in order, joined by →."),
        _CENTRE,
        Column("load_kg", "number", "The weight on board as it leaves."),
        Column("load_m3", "number", "The volume on board as it leaves."),
        Column("cost", "number", "Its hours × `dispatch.cost_per_hour`."),
    ),
)

STOPS = Table(
    "stops",
    "What is unloaded at each stop of a round.",
    (
        _VEHICLE,
        _ROUND,
        Column("stop", "integer", "The stop's place in the round, from 1."),
        Column("site", "text", "The hospital."),
        Column("item", "text", "The item."),
        Column("quantity", "number", "Units unloaded."),
        Column("arrive_minute", "number", "The minute of the shift at which the vehicle arrives."),
    ),
)

ROUTES = Table(
    "routes",
    "The route catalogue: the quickest tour from each centre through each set of hospitals.",
    (
        _CENTRE,
        Column("hospitals", "text", "The hospitals called at, in order, joined by →."),
        Column("calls", "integer", "How many they are."),
        Column("minutes", "number", "Driving time there and back, without the time spent at stops."),
        Column("path", "text", "The places driven through, in order, joined by →."),
    ),
)

_CONSIGNMENT = (
    Column("origin", "text", "The centre."),
    Column("destination", "text", "The hospital."),
    Column("item", "text", "The item."),
    Column("quantity", "number", "Units."),
    Column("expires", "date", "The lot's last usable day, if that falls within the horizon."),
    Column("order", "text", "The order that they belong to, if any."),
)

CONSIGNMENTS = Table(
    "consignments",
    "What stowage asked of the last mile on the plan date. Each replan starts from it.",
    _CONSIGNMENT,
)

UNDELIVERED = Table(
    "undelivered",
    "Last-mile goods that no vehicle can bring on the plan date. They stay at the centre.",
    _CONSIGNMENT,
)

INPUTS = (ROADS, VEHICLES)
TABLES = (ROUNDS, STOPS, CONSIGNMENTS, UNDELIVERED)
STUDIES = (ROUTES,)
