"""Great Expectations suites, generated from the table declarations."""

import hashlib
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import pandas as pd

from data_contracts.faults import Fault
from data_contracts.reading import Reading
from data_contracts.table import Column, Table
from data_contracts.tables import INPUTS
from data_contracts.validation import advice
from data_contracts.wording import listed, shown, suggestion

LARGEST = 1e15
"""Solvers take numbers beyond this for infinite, and floats no longer count them one by one."""


@dataclass(frozen=True)
class Expectation:
    kind: str
    """Its class in `great_expectations.expectations`."""
    arguments: Mapping[str, object]
    column: str | None
    """The column at fault, or None if it is the key."""
    tested: pd.Series
    """The values that it is run on, which may be derived from the column."""
    explain: Callable[[Any], str]
    """Words for a failing row's value, or for its key."""

    def fingerprint(self) -> bytes:
        """The same only for the same test of the same values."""
        test = repr((self.kind, self.arguments, self.tested.dtype)).encode()
        return hashlib.sha256(test + pd.util.hash_pandas_object(self.tested).to_numpy().tobytes()).digest()


_passed: set[bytes] = set()
"""What this process has seen to hold. A script that tries many settings need not wait for it again."""


def declared_faults(reading: Reading) -> Iterator[Fault]:
    for name, table in INPUTS.items():
        rows, origin = reading.tables[name], reading.origin(name)
        if rows.empty:
            continue
        suite = [expected for column in table.columns for expected in _of_column(table, column, reading)]
        suite.append(_of_key(table, rows))
        for expected, failing in _failures(name, suite):
            for column in [expected.column] if expected.column else table.key:
                failing = failing.difference(origin.unread.get(column, failing[:0]))
            if len(failing):
                values = (
                    rows.loc[failing, expected.column] if expected.column else _keys(table, rows.loc[failing])
                )
                yield from origin.faults(values, expected.column, expected.explain)


def _failures(name: str, suite: Sequence[Expectation]) -> Iterator[tuple[Expectation, pd.Index]]:
    new = [(mark, expected) for expected in suite if (mark := expected.fingerprint()) not in _passed]
    if not new:
        return
    for (mark, expected), failing in zip(new, _run(name, [expected for _, expected in new]), strict=True):
        if len(failing):
            yield expected, failing
        else:
            _passed.add(mark)


def _of_column(table: Table, column: Column, reading: Reading) -> Iterator[Expectation]:
    values = reading.tables[table.name][column.name]

    def expect(
        kind: str, explain: Callable[[Any], str], on: pd.Series = values, **arguments: object
    ) -> Expectation:
        return Expectation(f"ExpectColumnValuesTo{kind}", arguments, column.name, on, explain)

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
            "BeInSet",
            lambda value: (
                f"{shown(value)} is not in `{target}`.{advice.for_unknown(table, column, value, ids)}"
            ),
            value_set=ids,
        )


def _of_key(table: Table, rows: pd.DataFrame) -> Expectation:
    """Keys are numbered, since two blank dates are the same key but unequal values."""
    required = [column.name for column in table.columns if column.required and column.name in table.key]
    numbers = rows.groupby(list(table.key), dropna=False).ngroup().where(rows[required].notna().all(axis=1))

    @cache
    def remedy() -> str:
        return advice.for_duplicates(table, rows[numbers.notna() & numbers.duplicated(keep=False)])

    return Expectation(
        "ExpectColumnValuesToBeUnique", {}, None, numbers, lambda key: f"These rows share {key}. {remedy()}"
    )


def _keys(table: Table, rows: pd.DataFrame) -> pd.Series:
    words = pd.Series("", rows.index)
    for name in table.key:
        spellings = {value: f", {name} {shown(value)}" for value in rows[name].dropna().unique()}
        words += rows[name].map(spellings).astype("str").fillna("")
    return words.str.removeprefix(", ")


def _run(name: str, suite: Sequence[Expectation]) -> list[pd.Index]:
    """The rows that fail each expectation."""
    os.environ.setdefault("GX_ANALYTICS_ENABLED", "false")
    import great_expectations as gx  # It takes seconds to import, and most commands never validate.
    from great_expectations.data_context.types.base import (
        DataContextConfig,
        InMemoryStoreBackendDefaults,
        ProgressBarsConfig,
    )

    # A context shared between threads mixes up their batches, so each validation has its own.
    config = DataContextConfig(
        store_backend_defaults=InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        progress_bars=ProgressBarsConfig(globally=False),
    )
    context = gx.get_context(project_config=config, mode="ephemeral")
    frame = pd.DataFrame({f"{at}:{one.column or 'key'}": one.tested for at, one in enumerate(suite)})
    batches = context.data_sources.add_pandas(name).add_dataframe_asset(name)
    batch = batches.add_batch_definition_whole_dataframe(name).get_batch({"dataframe": frame})
    expectations = [
        getattr(gx.expectations, one.kind)(column=column, **one.arguments)
        for column, one in zip(frame, suite, strict=True)
    ]
    outcome = batch.validate(gx.ExpectationSuite(name, expectations), result_format="COMPLETE")
    failing = {}
    for result in outcome.results:
        column = result.expectation_config.kwargs["column"]
        if not result.success and not result.result.get("unexpected_index_list"):
            raise RuntimeError(f"The expectation on {name} {column} crashed: {result.exception_info}")
        failing[column] = pd.Index(result.result.get("unexpected_index_list", []), dtype="int64")
    return [failing[column] for column in frame]
