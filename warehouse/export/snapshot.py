"""A DuckDB file with data of its own, under the catalog's names. The other exports are written from it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pandas as pd

from data_contracts.table import Table
from data_contracts.tables import PUBLISHED
from data_contracts.tables.entries import ENTRIES
from warehouse import parquet
from warehouse.database import connect, creating
from warehouse.questions import PLAN_AGE, QUESTIONS
from warehouse.sql import View, describing, literal, quoted
from warehouse.store import Warehouse
from warehouse.stored import OBSERVED, input_name, study_tables, version_tables
from warehouse.views import current

_JOINED_INPUTS = ("areas", "sites", "items", "supply", "usage")
_BATCH_ROWS = 10_000


@dataclass(frozen=True)
class Snapshot:
    connection: duckdb.DuckDBPyConnection
    version: str
    title: str
    notice: str
    tables: list[Table]
    """The tables and ready views that are worth a file or a sheet."""

    def rows(self, table: Table) -> Iterator[tuple[object, ...]]:
        """The table's rows, with times in UTC."""
        with self.connection.cursor() as connection:
            columns = ", ".join(
                f"make_timestamp(epoch_us({quoted(c.name)}))" if c.kind == "timestamp" else quoted(c.name)
                for c in table.columns
            )
            result = connection.execute(f"SELECT {columns} FROM {quoted(table.name)}")
            while batch := result.fetchmany(_BATCH_ROWS):
                yield from batch


@contextmanager
def snapshot_at(warehouse: Warehouse, version: str, path: Path, everything: bool) -> Iterator[Snapshot]:
    """`current_` and ready views show `version`. With `everything`, tables hold all versions and studies."""
    plans = warehouse.plans().set_index("version")
    declared = version_tables()
    tables = [declared[name] for name in (*PUBLISHED, *map(input_name, _JOINED_INPUTS))]
    studies = list(study_tables().values()) if everything else []
    chosen = f"WHERE version = {literal(version)}"
    views = [View(current(table), f"SELECT * FROM {quoted(table.name)} {chosen}") for table in tables]

    with creating(path) as connection:
        for table in tables:
            versions = plans.index if everything else [version]
            _fill(connection, table, (warehouse.stored_rows(table, each) for each in versions))
        for table in studies:
            _fill(connection, table, warehouse.study_rows(table))
        _fill(connection, OBSERVED, [warehouse.observed()])
        _fill(connection, ENTRIES, [warehouse.journal().entries])
        for view in (*views, *QUESTIONS):
            connection.execute(";".join(view.statements()))

    answers = [view.table for view in QUESTIONS if view is not PLAN_AGE]  # An age would be stale at once.
    plan = plans.loc[[version]].fillna({"notice": ""}).to_dict("records")[0]
    with connect(path) as connection:
        yield Snapshot(
            connection=connection,
            version=version,
            title=f"epirelief plan for {plan['plan_date']:%Y-%m-%d}, version {version} ({plan['scenario']})",
            notice=plan["notice"],
            tables=[*answers, *tables, OBSERVED, ENTRIES, *studies],
        )


def _fill(connection: duckdb.DuckDBPyConnection, table: Table, parts: Iterable[pd.DataFrame]) -> None:
    connection.register("part", table.schema.empty_table())
    connection.execute(f"CREATE TABLE {quoted(table.name)} AS SELECT * FROM part")
    connection.execute(";".join(describing("TABLE", table)))
    for part in parts:
        connection.register("part", parquet.to_arrow(table, part))
        connection.execute(f"INSERT INTO {quoted(table.name)} SELECT * FROM part")
