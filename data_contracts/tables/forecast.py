"""Tables that describe the forecast and how well it does."""

from data_contracts.table import Column, Table

PARAMETERS = Table(
    "parameters",
    "What was fitted or assumed for each area.",
    (
        Column("area", "text", "The area."),
        Column("model", "text", "The model."),
        Column("parameter", "text", "Its name, such as effective_r, threshold or fit_error."),
        Column("value", "number", "Its value."),
    ),
)

FORECASTS = Table(
    "forecasts",
    "Quantiles of the epidemic's course.",
    (
        Column("model", "text", "The model."),
        Column("area", "text", "The area."),
        Column("date", "date", "The day forecast."),
        Column("target", "text", "new_cases, cases_from_plan_date, or a state such as diagnosed."),
        Column("quantile", "number", "The chance that the outcome is at most `value`."),
        Column("value", "number", "People."),
    ),
)

_MODEL = Column("model", "text", "The model.")
_AREA = Column("area", "text", "The area.")
_HORIZON = Column("horizon", "integer", "Weeks ahead: 1 is the week that ends on the next Saturday.")
_MEANS = (
    Column("forecasts", "integer", "How many forecasts were scored."),
    Column("wis", "number", "Their mean weighted interval score, in cases. Lower is better."),
    Column("log_wis", "number", "The same on log(1 + cases), where small areas count as much as large."),
    Column("absolute_error", "number", "The mean distance of the median from the outcome, in cases."),
    Column("relative_error", "number", "The sum of those distances ÷ the sum of the outcomes."),
    Column("coverage_50", "number", "The share of outcomes within the central 50% interval."),
    Column("coverage_95", "number", "The share of outcomes within the central 95% interval."),
)

BACKTEST_FORECASTS = Table(
    "backtest_forecasts",
    "Each past forecast of a week's new cases, beside what followed. Weeks not fully reported are left out.",
    (
        _MODEL,
        _AREA,
        Column("reference_date", "date", "The day as of which the forecast was made."),
        _HORIZON,
        Column("target_end_date", "date", "The Saturday that ends the week."),
        Column("observed", "number", "The week's cases by the latest reports, unrepaired."),
        Column("median", "number", "The forecast's median."),
        Column("lower_95", "number", "Its 0.025 quantile."),
        Column("upper_95", "number", "Its 0.975 quantile."),
        Column("wis", "number", "Its weighted interval score, in cases."),
    ),
)

BACKTEST_SCORES = Table(
    "backtest_scores",
    "How well each model forecast each area's weekly new cases.",
    (_MODEL, _AREA, _HORIZON, *_MEANS),
)

BACKTEST_SUMMARY = Table(
    "backtest_summary",
    "How well each model forecast weekly new cases, over all areas.",
    (_MODEL, _HORIZON, *_MEANS),
)

_SIMULATED = (
    Column("scenario", "text", "The scenario's name, or base."),
    Column("policy", "text", "The policy replayed, or no_shortage."),
)
_HARM = (
    Column("infections", "number", "People infected, in the simulation."),
    Column("deaths", "number", "People who died of the disease, in the simulation."),
)

SIMULATED_SCORES = Table(
    "simulated_scores",
    "How each policy did against a simulated epidemic, in which shortage raises infection and death rates.",
    (
        *_SIMULATED,
        Column("first_date", "date", "The first day simulated."),
        Column("last_date", "date", "The last day simulated."),
        *_HARM,
        Column("unmet", "number", "The unmet share of demand, as the mean over items."),
        Column("cost", "number", "Purchases, transport and holding."),
    ),
)

SIMULATED_DAYS = Table(
    "simulated_days",
    "The course of that simulated epidemic under each policy.",
    (
        *_SIMULATED,
        Column("date", "date", "The day."),
        _AREA,
        *_HARM,
        Column("cases", "number", "New cases reported, in the simulation."),
    ),
)

TABLES = (PARAMETERS, FORECASTS)
STUDIES = (BACKTEST_FORECASTS, BACKTEST_SCORES, BACKTEST_SUMMARY, SIMULATED_SCORES, SIMULATED_DAYS)
