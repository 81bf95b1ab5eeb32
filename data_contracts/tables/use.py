"""Tables of what sites use and need."""

from data_contracts.table import Column, Table
from data_contracts.tables.columns import ITEM, amount, quantity, site_column

_LEVEL = Column("level", "text", "The level of care.", required=True, refers_to="care_levels")
_REPORTED_ON = Column("reported_on", "date", "When this figure became known. The latest known report wins.")

DEMAND = Table(
    "demand",
    "Known demand. It replaces the forecast for that site and item.",
    (
        Column("date", "date", "The day.", required=True),
        site_column("site", "Who needs it."),
        ITEM,
        quantity("Units needed that day."),
    ),
    key=("date", "site", "item"),
)

USAGE = Table(
    "usage",
    "What sites really used, from which demand is learned. A missing day is not a zero.",
    (
        Column("date", "date", "The day, or the last day of the week or month.", required=True),
        site_column("site", "Who used it."),
        ITEM,
        quantity("Units used in the `days` that end on `date`. For a durable item, units in use."),
        Column("days", "number", "How many days it covers.", default=1.0, above=0, at_most=366, whole=True),
        amount("stockout_days", "On how many of those days there was none to use. Half a day is 0.5."),
        _REPORTED_ON,
    ),
    key=("date", "site", "item", "reported_on"),
)

CARE_LEVELS = Table(
    "care_levels",
    "How cases become patients, until `occupancy` says better.",
    (
        Column("level", "text", "The level of care, such as ward or intensive care.", required=True),
        Column("share_of_cases", "number", "Share of cases that need it.", True, at_least=0, at_most=1),
        Column("stay_days", "number", "Days that a patient stays.", required=True, above=0, at_most=365),
        Column(
            "delay_days", "number", "Days from report to admission.", default=0.0, at_least=0, at_most=365
        ),
    ),
    key=("level",),
)

ITEM_RATES = Table(
    "item_rates",
    "What a patient needs. It adds to the rates in `items`.",
    (
        ITEM,
        _LEVEL,
        amount("per_patient_day", "Units a day for each patient. For a durable item, units held."),
        amount("per_admission", "Units for each patient, on the day of admission."),
    ),
    key=("item", "level"),
)

OCCUPANCY = Table(
    "occupancy",
    "Patients in care, from which the patients to come are learned. A missing day is not a zero.",
    (
        Column("date", "date", "The day.", required=True),
        site_column("site", "Who cares for them."),
        _LEVEL,
        Column("patients", "number", "Patients in care on that day.", required=True, at_least=0),
        _REPORTED_ON,
    ),
    key=("date", "site", "level", "reported_on"),
)

URGENCY = Table(
    "urgency",
    "How urgent each item is.",
    (
        Column("item", "text", "The item."),
        Column("urgency", "number", "Its entropy-weighted urgency."),
        Column("coefficient", "number", "e to the power of the urgency: the weight of its shortage."),
    ),
)

_SITE_AND_ITEM = (Column("site", "text", "The site."), Column("item", "text", "The item."))

DEMAND_SOURCES = Table(
    "demand_sources",
    "Where each site's demand for each item came from. Those with no demand have no row.",
    (
        *_SITE_AND_ITEM,
        Column(
            "source",
            "text",
            "Its `demand` rows, its own use, a few reports blended with the rates, other sites' use, "
            "reported patients, the stated rates alone or, under a baseline, last week's mean.",
            choices=("given", "learned", "blended", "borrowed", "occupancy", "stated", "last_week"),
        ),
        Column("days_reported", "number", "Days with stock that its reports of use cover."),
        Column("last_reported", "date", "The last of those days."),
        Column("recent_use", "number", "Units a day in its last reported week, corrected for stock-outs."),
        Column("stated_use", "number", "Units a day that the stated rates give for the same days."),
        Column("routine_use", "number", "Units a day that do not follow the epidemic."),
        Column("stated_rate", "number", "Units for each case, from first day to last, by the stated rates."),
        Column("learned_rate", "number", "The same, as learned from use."),
        Column(
            "delay_days", "number", "Days by which use follows cases. Blank if it follows the stated rates."
        ),
    ),
)

BAND = {"lower_90": 0.05, "lower_50": 0.25, "median": 0.5, "upper_50": 0.75, "upper_90": 0.95}
_BAND = tuple(
    Column(name, "number", f"The {level:.0%} quantile of that day's use.") for name, level in BAND.items()
)

DEMAND_FORECASTS = Table(
    "demand_forecasts",
    "Each day's forecast use, before any safety margin. Given demand and baselines have no rows.",
    (*_SITE_AND_ITEM, Column("date", "date", "The day."), *_BAND),
)

DEMAND_BACKTEST_FORECASTS = Table(
    "demand_backtest_forecasts",
    "Forecasts of use made as of past dates, beside the use that followed.",
    (
        Column("reference_date", "date", "The morning of the forecast."),
        *_SITE_AND_ITEM,
        Column("day", "integer", "The day forecast. The reference date is day 1."),
        *_BAND,
        Column("used", "number", "Use that day, corrected for stock-outs. A longer report gives its mean."),
        Column("carried_forward", "number", "The latest use known that morning."),
        Column("stated", "number", "The median by the stated rates alone."),
    ),
)

DEMAND_BACKTEST_SUMMARY = Table(
    "demand_backtest_summary",
    "Scores of those forecasts. Errors are the sum of absolute errors ÷ the sum of use.",
    (
        Column("item", "text", "The item."),
        Column("week", "integer", "1 for days 1 to 7, and 2 for days 8 to 14."),
        Column("forecasts", "integer", "How many were scored."),
        Column("error", "number", "The error of the median."),
        Column("carried_forward_error", "number", "The error of repeating the latest known use."),
        Column("stated_error", "number", "The error of the stated rates alone."),
        Column("coverage_90", "number", "The share of days within the 90% interval."),
    ),
)

INPUTS = (DEMAND, USAGE, CARE_LEVELS, ITEM_RATES, OCCUPANCY)
TABLES = (URGENCY, DEMAND_SOURCES, DEMAND_FORECASTS)
STUDIES = (DEMAND_BACKTEST_FORECASTS, DEMAND_BACKTEST_SUMMARY)
