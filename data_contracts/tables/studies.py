"""Tables that compare plans with one another."""

from data_contracts.table import Column, Table
from data_contracts.tables.plan import PLANS

_FROM_PLANS = (
    *(
        "plan_date",
        "scenario",
        "policy",
        "total_cost",
        "total_shortage",
        "weighted_shortage",
        "min_fill_rate",
    ),
    *("physical_fragility", "psychological_fragility", "currency", "notice"),
)

SCENARIO_RESULTS = Table(
    "scenario_results",
    "Each scenario's plan beside the base plan of the same date.",
    (
        Column("version", "text", "The scenario's version, whose tables hold the whole plan."),
        *(column for column in PLANS.columns if column.name in _FROM_PLANS),
        Column("fill_rate", "number", "The share of demand served, as the mean over items."),
    ),
)

_REPLAY = (
    Column("scenario", "text", "The scenario's name, or base."),
    Column("policy", "text", "The policy replayed, or perfect_foresight."),
)

REPLAY_SCORES = Table(
    "replay_scores",
    "How each policy would have done, planning each day with what was known then.",
    (
        *_REPLAY,
        Column("first_date", "date", "The first day replayed."),
        Column("last_date", "date", "The last day replayed."),
        Column("weighted_unmet", "number", "Σ over items of urgency coefficient × unmet share of demand."),
        Column(
            "gap_closed", "number", "How far that is from pro_rata's (0) towards perfect foresight's (1)."
        ),
        Column("worst_area", "text", "The area served worst, or the site if it has no area."),
        Column(
            "worst_fill_rate", "number", "Its share of demand served, weighted over items by coefficient."
        ),
        Column("cost", "number", "Purchases, transport and holding on the days carried out."),
        Column(
            "plan_change", "number", "The mean share of planned units that moved from one plan to the next."
        ),
        Column(
            "unmet", "number", "The unmet share of demand, as the mean over items, weighted by coefficient."
        ),
        Column("transport_cost", "number", "The part of the cost that is lanes and last-mile rounds."),
        Column("vehicles", "number", "Vehicles sent along lanes, and last-mile rounds."),
        Column("load", "number", "How full they were on average, by weight or by volume."),
        Column("expired", "number", "Expired units ÷ those used or expired, as the mean over items."),
        Column("levels", "text", "Under min_max, its `min_days` and `max_days`."),
        Column("unmet_beside_min_max", "number", "`unmet` less min_max's."),
        Column("transport_beside_min_max", "number", "`transport_cost` ÷ min_max's."),
    ),
)

REPLAY_DAYS = Table(
    "replay_days",
    "What happened at each site on each day of a replay.",
    (
        *_REPLAY,
        Column("date", "date", "The day."),
        Column("site", "text", "The site."),
        Column("item", "text", "The item."),
        Column("demand", "number", "The demand that followed."),
        Column("served", "number", "Units of it met."),
        Column("closing_stock", "number", "Units at the end of the day."),
    ),
)

STUDIES = (SCENARIO_RESULTS, REPLAY_SCORES, REPLAY_DAYS)
