"""Inputs that describe the supplies and the network that moves them."""

from typing import get_args

from data_contracts.table import Column, Table
from planner.network.settings import SiteKind


def _site(name: str, doc: str) -> Column:
    return Column(name, "text", doc, required=True, refers_to="sites")


def _amount(name: str, doc: str) -> Column:
    """A rate or cost that is zero when blank."""
    return Column(name, "number", doc, default=0.0, at_least=0)


def _limit(name: str, doc: str, *, whole: bool = False) -> Column:
    return Column(name, "number", f"{doc} Blank is no limit.", at_least=0, whole=whole)


def _quantity(doc: str) -> Column:
    return Column("quantity", "number", doc, required=True, at_least=0)


_ITEM = Column("item", "text", "The item.", required=True, refers_to="items")

ITEMS = Table(
    "items",
    "The supplies, with the rates that turn an epidemic into demand.",
    (
        Column("item", "text", "The item's id.", required=True),
        Column("unit", "text", "What one unit is, such as a carton."),
        Column(
            "kind",
            "text",
            "What it does against the disease. Testing items count as prophylactic.",
            choices=("prophylactic", "testing", "treatment", "other"),
        ),
        _amount("weight_kg", "Weight of one unit."),
        _amount("volume_m3", "Volume of one unit."),
        Column("pack_size", "number", "Firm shipments are whole packs of this many.", default=1.0, above=0),
        Column("durable", "flag", "Held while needed, not used up.", default=False),
        _amount("per_susceptible", "Units a day for each susceptible person."),
        _amount("per_exposed", "Units a day for each exposed person."),
        _amount("per_asymptomatic", "Units a day for each infected person without symptoms."),
        _amount("per_undiagnosed", "Units a day for each ill person not diagnosed."),
        _amount("per_diagnosed", "Units a day for each diagnosed person."),
        _amount("per_new_case", "Units a day for each new case of the last `days_of_use` days."),
        Column("days_of_use", "number", "Days a new case needs it.", default=1.0, above=0, whole=True),
        Column("consumption_rate", "number", "Urgency indicator: how fast it is used.", at_least=0),
        Column("reproduction_rate", "number", "Urgency indicator: how fast it can be made.", at_least=0),
        Column("irreplaceability", "number", "Urgency indicator: how hard it is to do without.", at_least=0),
        Column("danger_to_life", "number", "Urgency indicator: the harm of lacking it.", at_least=0),
        Column("urgency", "number", "Replaces the urgency from the indicators.", at_least=0, at_most=10),
        _amount("shortage_effect", "What the daily infection or death rate rises by when none is to be had."),
    ),
    key=("item",),
)

SITES = Table(
    "sites",
    "Every place that sells, holds or uses supplies.",
    (
        Column("site", "text", "The site's id.", required=True),
        Column("kind", "text", "Its role.", required=True, choices=get_args(SiteKind)),
        Column("name", "text", "The name shown in reports."),
        Column("area", "text", "The area whose demand it serves.", refers_to="areas"),
        Column(
            "demand_share",
            "number",
            "Its share of the area's demand. Blank depots and hospitals split the rest equally.",
            at_least=0,
            at_most=1,
        ),
        Column("lat", "number", "Latitude in degrees.", at_least=-90, at_most=90),
        Column("lon", "number", "Longitude in degrees.", at_least=-180, at_most=180),
        _limit("capacity_units", "The most units it holds overnight, of all items."),
        _limit("trips_per_day", "The most vehicles it sends along lanes in a day.", whole=True),
        _limit("units_per_day", "The most units it sends in a day."),
    ),
    key=("site",),
)

STOCK = Table(
    "stock",
    "What each site holds at the start of a day. Rows that differ in `expires` are lots.",
    (
        _site("site", "Where it is."),
        _ITEM,
        _quantity("Units counted."),
        Column("date", "date", "The day of the count. Blank means the plan date."),
        Column("expires", "date", "The last day on which it may be used."),
    ),
    key=("site", "item", "date", "expires"),
)

STORAGE = Table(
    "storage",
    "Limits and costs on closing stock.",
    (
        _site("site", "The site."),
        _ITEM,
        _amount("safety_stock", "Nothing is sent out of this much."),
        _limit("max_stock", "The most units held overnight."),
        _amount("holding_cost", "Cost of holding one unit overnight."),
    ),
    key=("site", "item"),
)

SUPPLY = Table(
    "supply",
    "What can be bought. A dated row replaces the undated one on that day.",
    (
        _site("site", "Where it is offered."),
        _ITEM,
        _quantity("The most that can be bought that day."),
        Column("date", "date", "The day of the offer. Blank means every day."),
        _amount("price", "Price of one unit."),
    ),
    key=("site", "item", "date"),
)

LANES = Table(
    "lanes",
    "One-way links between sites. A dated row replaces the undated one on that day.",
    (
        _site("origin", "Where it starts."),
        _site("destination", "Where it ends."),
        Column("mode", "text", "Road, rail, air or any other name.", required=True),
        Column("hours", "number", "Travel time in free-flowing traffic.", required=True, at_least=0),
        Column("date", "date", "The day of departure. Blank means every day."),
        _amount("cost_per_trip", "Cost of one vehicle's trip."),
        _amount("cost_per_hour", "Cost of one vehicle's hour."),
        _amount("cost_per_unit", "Cost of moving one unit."),
        _limit("capacity_kg", "The weight that one vehicle carries."),
        _limit("capacity_m3", "The volume that one vehicle carries."),
        _limit("trips_per_day", "The most vehicles in a day; 0 closes the lane.", whole=True),
        _amount("traffic_ratio", "Traffic flow ÷ road capacity, which lengthens the trip."),
        Column("item", "text", "If given, the row only sets this item's `cost_per_unit`.", refers_to="items"),
    ),
    key=("origin", "destination", "mode", "date", "item"),
)

SCHEMES = Table(
    "schemes",
    "Fixed loads. A vehicle of a mode that has schemes carries exactly one of them.",
    (
        Column("mode", "text", "The mode, as in `lanes`.", required=True),
        Column("scheme", "text", "The scheme's name.", required=True),
        _ITEM,
        _quantity("Units of the item in one vehicle."),
    ),
    key=("mode", "scheme", "item"),
)

ORDERS = Table(
    "orders",
    "Shipments already decided. They are fixed in every later plan.",
    (
        Column("order", "text", "The order's id.", required=True),
        _site("origin", "The sender."),
        _site("destination", "The receiver."),
        _ITEM,
        _quantity("Units ordered."),
        Column("departs", "date", "The day it leaves.", required=True),
        Column(
            "status",
            "text",
            "Where it stands.",
            required=True,
            choices=("approved", "in_transit", "delivered", "cancelled"),
        ),
        Column("mode", "text", "The mode. Blank means the quickest lane."),
        Column("arrives", "date", "The day it arrives. Blank means as the lane takes."),
        Column("expires", "date", "The last day on which the goods may be used."),
        Column("note", "text", "Any remark."),
    ),
    key=("order", "item"),
)

DEMAND = Table(
    "demand",
    "Known demand. It replaces the forecast for that site and item.",
    (
        Column("date", "date", "The day.", required=True),
        _site("site", "Who needs it."),
        _ITEM,
        _quantity("Units needed that day."),
    ),
    key=("date", "site", "item"),
)

ROADS = Table(
    "roads",
    "Last-mile roads. Each is two-way unless the reverse row is given.",
    (
        _site("origin", "One end."),
        _site("destination", "The other end."),
        Column("minutes", "number", "Driving time.", required=True, at_least=0),
    ),
    key=("origin", "destination"),
)

VEHICLES = Table(
    "vehicles",
    "The last-mile fleet.",
    (
        Column("vehicle", "text", "The vehicle's id.", required=True),
        _site("site", "The centre where it loads."),
        Column("capacity_kg", "number", "The weight it carries.", required=True, above=0),
        _amount("available_after_minutes", "The minute of the shift at which it joins."),
    ),
    key=("vehicle",),
)

TABLES = (ITEMS, SITES, STOCK, STORAGE, SUPPLY, LANES, SCHEMES, ORDERS, DEMAND, ROADS, VEHICLES)
