"""Faults in a forecast that is given."""

from collections.abc import Iterator
from functools import partial

from data_contracts.faults import Fault
from data_contracts.reading import Reading
from data_contracts.wording import listed, shown
from planner.epidemic.given import quantile_rows

_PERIOD = ["reference_date", "location", "target_end_date"]


def forecast_faults(reading: Reading) -> Iterator[Fault]:
    table, origin = reading.tables["case_forecasts"], reading.origin("case_forecasts")
    if table.empty or origin.unread:
        return
    rows = quantile_rows(table)
    if rows.empty:
        problem = "No row is a quantile. Give quantiles, since a plan needs the forecast's uncertainty."
        yield Fault(origin.place(table.index, "output_type"), problem)
    for column in ("target", "model_id"):
        # The older hubs put the horizon in the target, as in "2 wk ahead inc case".
        if rows[column].str.replace(r"^-?\d+ ", "", regex=True).nunique() > 1:
            names = [shown(name) for name in rows[column].dropna().unique()]
            problem = (
                f"There is more than one: {listed(names)}. "
                f"Choose under [sources.case_forecasts], as in where = {{ {column} = {names[0]} }}."
            )
            yield Fault(origin.place(rows.drop_duplicates(column).index, column), problem)
            return

    sound = rows["level"].between(0, 1, inclusive="neither")
    ordered = rows[sound].sort_values("level", kind="stable")
    periods = ordered.groupby(_PERIOD)
    problems = {
        "target": (
            rows["target"].str.contains(r"\bcum|month", case=False, na=False),
            "is not a day's or a week's new cases. Give a forecast of those.",
        ),
        "output_type_id": (~sound, "is no quantile level. Give a number between 0 and 1, such as 0.95."),
        "reference_date": (
            rows["target_end_date"].isna(),
            "has a forecast of no day or week. Give its `target_end_date`, or its `horizon`.",
        ),
        "location": (
            (periods["level"].transform("nunique") < 2) & bool(sound.all()),
            "has only one quantile here. Give a lower and an upper one too, such as 0.05 and 0.95.",
        ),
        "value": (
            (ordered["value"] < 0) | (periods["value"].diff() < -1e-6),
            "is below zero, or below the quantile of a lower level. Correct the forecast.",
        ),
    }
    for column, (wrong, problem) in problems.items():
        values = rows.loc[wrong.index[wrong].sort_values(), column]
        yield from origin.faults(values, column, partial(_said_of, problem))


def _said_of(problem: str, value: object) -> str:
    return f"{shown(value)} {problem}"
