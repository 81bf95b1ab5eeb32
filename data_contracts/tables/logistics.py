"""Inputs that describe the supplies and the network that moves them."""

from typing import get_args

from data_contracts.table import Column, Table
from data_contracts.tables.columns import ITEM, amount, limit, quantity, site_column
from planner.network.settings import SiteKind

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
        amount("weight_kg", "Weight of one unit."),
        amount("volume_m3", "Volume of one unit."),
        Column("pack_size", "number", "Firm shipments are whole packs of this many.", default=1.0, above=0),
        Column("durable", "flag", "Held while needed, not used up.", default=False),
        amount("per_susceptible", "Units a day for each susceptible person."),
        amount("per_exposed", "Units a day for each exposed person."),
        amount("per_asymptomatic", "Units a day for each infected person without symptoms."),
        amount("per_undiagnosed", "Units a day for each ill person not diagnosed."),
        amount("per_diagnosed", "Units a day for each diagnosed person."),
        amount("per_new_case", "Units a day for each new case of the last `days_of_use` days."),
        Column("days_of_use", "number", "Days a new case needs it.", default=1.0, above=0, whole=True),
        Column("consumption_rate", "number", "Urgency indicator: how fast it is used.", at_least=0),
        Column("reproduction_rate", "number", "Urgency indicator: how fast it can be made.", at_least=0),
        Column("irreplaceability", "number", "Urgency indicator: how hard it is to do without.", at_least=0),
        Column("danger_to_life", "number", "Urgency indicator: the harm of lacking it.", at_least=0),
        Column("urgency", "number", "Replaces the urgency from the indicators.", at_least=0, at_most=10),
        amount("shortage_effect", "What the daily infection or death rate rises by when none is to be had."),
        Column("name", "text", "The name shown in reports."),
        Column("cold", "flag", "Whether it travels only on cold lanes and vehicles.", default=False),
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
        limit("capacity_units", "The most units it holds overnight, of all items."),
        limit("trips_per_day", "The most vehicles it sends along lanes in a day.", whole=True),
        limit("units_per_day", "The most units it sends in a day."),
    ),
    key=("site",),
)

STORAGE = Table(
    "storage",
    "Limits and costs on closing stock.",
    (
        site_column("site", "The site."),
        ITEM,
        amount("safety_stock", "Nothing is sent out of this much."),
        limit("max_stock", "The most units held overnight."),
        amount("holding_cost", "Cost of holding one unit overnight."),
        Column("cover_days", "number", "Days of use to hold. Blank means `plan.cover_days`.", at_least=0),
    ),
    key=("site", "item"),
)

SUPPLY = Table(
    "supply",
    "What can be bought. A dated row replaces the undated one on that day.",
    (
        site_column("site", "Where it is offered."),
        ITEM,
        quantity("The most that can be bought that day."),
        Column("date", "date", "The day of the offer. Blank means every day."),
        amount("price", "Price of one unit."),
        Column(
            "lead_time_days",
            "number",
            "Days from order to delivery.",
            default=0.0,
            at_least=0,
            at_most=730,
            whole=True,
        ),
        amount("min_order", "The fewest units that can be ordered at once."),
    ),
    key=("site", "item", "date"),
)

LANES = Table(
    "lanes",
    "One-way links between sites. A dated row replaces the undated one on that day.",
    (
        site_column("origin", "Where it starts."),
        site_column("destination", "Where it ends."),
        Column("mode", "text", "Road, rail, air or any other name.", required=True),
        Column("hours", "number", "Travel time in free-flowing traffic.", required=True, at_least=0),
        Column("date", "date", "The day of departure. Blank means every day."),
        amount("cost_per_trip", "Cost of one vehicle's trip."),
        amount("cost_per_hour", "Cost of one vehicle's hour."),
        amount("cost_per_unit", "Cost of moving one unit."),
        limit("capacity_kg", "The weight that one vehicle carries."),
        limit("capacity_m3", "The volume that one vehicle carries."),
        limit("trips_per_day", "The most vehicles in a day; 0 closes the lane.", whole=True),
        amount("traffic_ratio", "Traffic flow ÷ road capacity, which lengthens the trip."),
        Column("item", "text", "If given, the row only sets this item's `cost_per_unit`.", refers_to="items"),
        Column(
            "weekdays", "text", 'The days on which vehicles leave, such as "Mon, Thu". Blank is every day.'
        ),
        Column("cold", "flag", "Whether it can carry cold items.", default=False),
    ),
    key=("origin", "destination", "mode", "date", "item"),
)

SCHEMES = Table(
    "schemes",
    "Fixed loads. A vehicle of a mode that has schemes carries exactly one of them.",
    (
        Column("mode", "text", "The mode, as in `lanes`.", required=True),
        Column("scheme", "text", "The scheme's name.", required=True),
        ITEM,
        quantity("Units of the item in one vehicle."),
    ),
    key=("mode", "scheme", "item"),
)

INPUTS = (ITEMS, SITES, STORAGE, SUPPLY, LANES, SCHEMES)
