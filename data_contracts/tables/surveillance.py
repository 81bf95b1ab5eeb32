"""Inputs that describe the epidemic."""

from data_contracts.table import Column, Table

_AREA = Column("area", "text", "The area's id, name or alias.", required=True, refers_to="areas")
_OVERRIDE = "Replaces the `[epidemic]` setting of this name in this area."

AREAS = Table(
    "areas",
    "The places whose cases are counted and forecast.",
    (
        Column("area", "text", "The area's id.", required=True),
        Column("population", "number", "People who live there.", required=True, above=0),
        Column("name", "text", "The name shown in reports."),
        Column("aliases", "text", "Other spellings used in case and migration files, split at `|`."),
        Column("lat", "number", "Latitude in degrees.", at_least=-90, at_most=90),
        Column("lon", "number", "Longitude in degrees.", at_least=-180, at_most=180),
        Column("vulnerable_share", "number", "Share of people who are vulnerable.", at_least=0, at_most=1),
        Column("incubation_days", "number", _OVERRIDE, at_least=1, at_most=60),
        Column("infectious_days", "number", _OVERRIDE, at_least=1, at_most=365),
        Column("death_rate", "number", _OVERRIDE, at_least=0, at_most=0.5),
        Column("diagnosis_rate", "number", _OVERRIDE, above=0, at_most=1),
        Column("asymptomatic_share", "number", _OVERRIDE, at_least=0, at_most=0.99),
    ),
    key=("area",),
)

CASES = Table(
    "cases",
    "Reported counts, new or cumulative. A missing day is not a zero.",
    (
        Column("date", "date", "The day counted, or the last day of the week counted.", required=True),
        _AREA,
        Column("new_cases", "number", "Cases since the count before. Give this or `cumulative_cases`."),
        Column("cumulative_cases", "number", "Cases so far.", at_least=0),
        Column("new_deaths", "number", "Deaths since the count before."),
        Column("cumulative_deaths", "number", "Deaths so far.", at_least=0),
        Column("new_recovered", "number", "Recoveries since the count before."),
        Column("cumulative_recovered", "number", "Recoveries so far.", at_least=0),
        Column("reported_on", "date", "When this figure became known. The latest known report wins."),
        Column("days", "number", "How many days the new counts cover: 7 if weekly.", above=0, whole=True),
        Column(
            "expected_cases",
            "number",
            "What `new_cases` should reach once revised. If blank, it is estimated from `reported_on`.",
            at_least=0,
        ),
    ),
    key=("date", "area", "reported_on"),
)

MIGRATION = Table(
    "migration",
    "People who move between areas in a day. The latest known flows carry forward.",
    (
        Column("origin", "text", "The area they leave.", required=True, refers_to="areas"),
        Column("destination", "text", "The area they reach.", required=True, refers_to="areas"),
        Column("people", "number", "People who move in the day.", required=True, at_least=0),
        Column("date", "date", "The day. Blank means every day."),
    ),
    key=("origin", "destination", "date"),
)

EXCLUSIONS = Table(
    "exclusions",
    "Case counts that the fit leaves out.",
    (
        Column("date", "date", "The day of the count.", required=True),
        _AREA,
        Column("reason", "text", "Why it is left out."),
    ),
    key=("date", "area"),
)

CASE_FORECASTS = Table(
    "case_forecasts",
    'Your own forecasts of new cases, in hubverse shape, for `epidemic.model = "given"` and backtests.',
    (
        Column("reference_date", "date", "The day from which the forecast is known.", required=True),
        Column("location", "text", "The area's id, name or alias.", required=True, refers_to="areas"),
        Column("target_end_date", "date", "The day forecast, or the last day of the week forecast."),
        Column("horizon", "number", "Weeks or days after `reference_date`, if no end is given.", whole=True),
        Column("target", "text", "What is forecast, such as `wk inc case` or `day inc case`."),
        Column("output_type", "text", "Only `quantile` rows are used. Blank means `quantile`."),
        Column("output_type_id", "text", "The quantile's level, such as 0.95."),
        Column("value", "number", "New cases in that week or day.", required=True),
        Column("model_id", "text", "Whose forecast it is."),
    ),
    key=(
        *("reference_date", "location", "target_end_date", "horizon"),
        *("target", "output_type", "output_type_id", "model_id"),
    ),
)

INPUTS = (AREAS, CASES, MIGRATION, EXCLUSIONS, CASE_FORECASTS)
