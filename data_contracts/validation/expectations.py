"""Great Expectations suites, generated from the table declarations."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from data_contracts.faults import Fault
from data_contracts.reading import Reading
from data_contracts.table import Column, Table
from data_contracts.tables import INPUTS
from data_contracts.trials import Demand, Trial, failing_rows
from data_contracts.validation import advice
from data_contracts.wording import listed, shown, suggestion

LARGEST = 1e15
"""Solvers take numbers beyond this for infinite, and floats no longer count them one by one."""


@dataclass(frozen=True)
class Expectation:
    trial: Trial
    """Its values may be derived from the column."""
    column: str | None
    """The column at fault, or None if it is the key."""
    explain: Callable[[Any], str]
    """Words for a failing row's value, or for its key."""


_passed: set[str] = set()
"""What this process has seen to hold. A script that tries many settings need not wait for it again."""


class Suites:
    """What is expected of each table. `passed` holds the fingerprints of trials that need no second run."""

    def __init__(self, reading: Reading, passed: Collection[str] = ()) -> None:
        self._reading = reading
        self._all = {
            name: [
                *(expected for column in table.columns for expected in _of_column(table, column, reading)),
                _of_key(table, reading.tables[name]),
            ]
            for name, table in INPUTS.items()
            if len(reading.tables[name])
        }
        untried = self.fingerprints().difference(passed, _passed)
        self._untried = {
            name: new
            for name, suite in self._all.items()
            if (new := [expected for expected in suite if expected.trial.fingerprint in untried])
        }

    def fingerprints(self) -> set[str]:
        return {expected.trial.fingerprint for suite in self._all.values() for expected in suite}

    def untried(self) -> list[list[Trial]]:
        return [[expected.trial for expected in suite] for suite in self._untried.values()]

    def faults(self) -> Iterator[Fault]:
        outcomes = failing_rows(self.untried()) if self._untried else []
        for (name, suite), outcome in zip(self._untried.items(), outcomes, strict=True):
            for expected, failing in zip(suite, outcome, strict=True):
                if len(failing):
                    yield from self._in_words(INPUTS[name], expected, failing)
                else:
                    _passed.add(expected.trial.fingerprint)

    def _in_words(self, table: Table, expected: Expectation, failing: pd.Index) -> list[Fault]:
        rows, origin = self._reading.tables[table.name], self._reading.origin(table.name)
        for column in [expected.column] if expected.column else table.key:
            failing = failing.difference(origin.unread.get(column, failing[:0]))
        if not len(failing):
            return []
        values = rows.loc[failing, expected.column] if expected.column else _keys(table, rows.loc[failing])
        return origin.faults(values, expected.column, expected.explain)


def declared_faults(reading: Reading) -> Iterator[Fault]:
    return Suites(reading).faults()


def _of_column(table: Table, column: Column, reading: Reading) -> Iterator[Expectation]:
    values = reading.tables[table.name][column.name]

    def expect(
        demand: Demand, explain: Callable[[Any], str], on: pd.Series = values, **arguments: object
    ) -> Expectation:
        return Expectation(Trial(demand, arguments, on), column.name, explain)

    if column.required:
        yield expect("NotBeNull", lambda _: "A value is required. Fill it in, or remove the row.")
    if values.isna().all() or (column.default is not None and (values == column.default).all()):
        return
    if column.kind == "number":
        least = next(bound for bound in (column.above, column.at_least, -LARGEST) if bound is not None)
        most = LARGEST if column.at_most is None else column.at_most
        low = f"{'above' if column.above is not None else 'at least'} {least:g}"
        yield expect(
            "BeBetween",
            lambda value: (
                f"{shown(value)} is out of range. Make it {f'at most {most:g}' if value > most else low}."
                + advice.for_negative(table, column, value)
            ),
            min_value=least,
            max_value=most,
            strict_min=column.above is not None,
        )
    if column.whole:
        yield expect(
            "BeInSet", lambda value: f"{shown(value)} is not whole. Round it.", values % 1, value_set=[0]
        )
    if choices := column.choices:
        yield expect(
            "BeInSet",
            lambda value: (
                f"{shown(value)} is not known.{suggestion(value, choices)} Use one of {listed(choices, 9)}. "
                + advice.for_their_word(table, column, value)
            ),
            value_set=list(choices),
        )
    target = column.refers_to
    if (
        target
        and target not in reading.incomplete
        and (ids := reading.tables[target].iloc[:, 0].dropna().tolist())
    ):
        yield expect(
            "BeBetween",
            lambda value: (
                f"{shown(value)} is not in `{target}`.{advice.for_unknown(table, column, value, ids)}"
            ),
            _numbered(values, ids),
            min_value=1,
            max_value=LARGEST,
            strict_min=False,
        )


def _numbered(values: pd.Series, ids: list[str]) -> pd.Series:
    """Each id's row in its table, or 0. Great Expectations would take seconds to copy a set of thousands."""
    row: dict[object, int] = {id_: number for number, id_ in enumerate(ids, 1)}
    codes, distinct = values.factorize()
    numbers = np.array([*(row.get(id_, 0) for id_ in distinct.tolist()), np.nan])
    return pd.Series(numbers[codes], values.index, name=values.name)


def _of_key(table: Table, rows: pd.DataFrame) -> Expectation:
    """Keys are numbered, since two blank dates are the same key but unequal values."""
    required = [column.name for column in table.columns if column.required and column.name in table.key]
    numbers = (
        rows.groupby(list(table.key), dropna=False, sort=False)
        .ngroup()
        .where(rows[required].notna().all(axis=1))
    )

    @cache
    def remedy() -> str:
        return advice.for_duplicates(table, rows[numbers.notna() & numbers.duplicated(keep=False)])

    return Expectation(
        Trial("BeUnique", {}, numbers), None, lambda key: f"These rows share {key}. {remedy()}"
    )


def _keys(table: Table, rows: pd.DataFrame) -> pd.Series:
    words = pd.Series("", rows.index)
    for name in table.key:
        spellings = {value: f", {name} {shown(value)}" for value in rows[name].dropna().unique()}
        words += rows[name].map(spellings).astype("str").fillna("")
    return words.str.removeprefix(", ")
