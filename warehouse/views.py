"""The SQL of the catalog. It keeps to what DuckDB 1.1 understands."""

import re
from dataclasses import replace

from data_contracts.table import Kind, Table
from data_contracts.tables.entries import ENTRIES
from warehouse.parquet import field_id
from warehouse.questions import QUESTIONS
from warehouse.sql import View, literal, quoted
from warehouse.stored import LOG, OBSERVED, REPORTS, study_tables, version_tables

ROOT = "warehouse_root"
"""The macro that gives the warehouse's path, as a pattern."""

_TYPES: dict[Kind, str] = {
    "text": "VARCHAR",
    "number": "DOUBLE",
    "integer": "BIGINT",
    "flag": "BOOLEAN",
    "date": "DATE",
    "timestamp": "TIMESTAMPTZ",
}


def current(table: Table) -> Table:
    return replace(table, name=f"current_{table.name}", doc=f"{table.doc} Only the version in force.")


def catalog_views() -> list[View]:
    """Every view, each after those that it selects from."""
    latest = "QUALIFY row_number() OVER (PARTITION BY date, area ORDER BY ingest DESC) = 1"
    views = [
        View(LOG, f"SELECT {_names(LOG)} FROM {_log()}"),
        View(ENTRIES, f"SELECT {_names(ENTRIES)} FROM {_scan(ENTRIES, '/ledger/[0-9]*.parquet')}"),
        View(REPORTS, f"SELECT {_names(REPORTS)} FROM {_files(REPORTS, 'ingests')}"),
        View(OBSERVED, f"SELECT {_names(OBSERVED)} FROM {REPORTS.name} {latest}"),
    ]
    for table in study_tables().values():
        views.append(View(table, f"SELECT {_names(table)} FROM {_files(table, 'studies')}"))
    for table in version_tables().values():
        views.append(View(table, _published_rows(table)))
        views.append(View(current(table), f"WITH {_in_force()} {_current_rows(table)}"))
    return views + [View(question.table, _from_one_version(question.sql)) for question in QUESTIONS]


def _names(table: Table) -> str:
    return ", ".join(map(quoted, table.names))


def _scan(table: Table, pattern: str) -> str:
    """Reads files under today's declaration. `union_by_name` would do so too, but opens them all."""
    fields = ", ".join(
        f"{field_id(column.name)}: {{name: {literal(column.name)}, type: '{_TYPES[column.kind]}', "
        f"default_value: {'NULL::VARCHAR' if column.default is None else literal(str(column.default))}}}"
        for column in table.columns
    )
    return (
        f"read_parquet({ROOT}() || {literal(pattern)}, schema = MAP {{{fields}}}, "
        "filename = true, hive_partitioning = false)"
    )


def _files(table: Table, folder: str) -> str:
    return _scan(table, f"/{folder}/*/{table.name}.parquet")


def _log() -> str:
    return _scan(LOG, "/log/[0-9]*.parquet")


def _published_rows(table: Table) -> str:
    """`IS TRUE` keeps DuckDB from turning the test into a join that holds every row in memory."""
    published = f"SELECT version FROM {LOG.name} GROUP BY version HAVING arg_max(action, entry) <> 'prune'"
    return f"SELECT {_names(table)} FROM {_files(table, 'versions')} WHERE (version IN ({published})) IS TRUE"


def _in_force() -> str:
    """The folder in force. It is made from a log entry's path, so it is spelt as this client spells paths."""
    entry = len("/00000001.parquet")
    root, slash = f"left(filename, -{len('log') + entry})", f"left(right(filename, {entry}), 1)"
    folder = f"{root} || 'versions' || {slash} || current_version || {slash}"
    return f"in_force AS MATERIALIZED (SELECT arg_max({folder}, entry) AS folder FROM {_log()})"


def _current_rows(table: Table) -> str:
    """The table's rows in the folder in force.

    Choosing by file name leaves other versions unopened: they cost nothing, and may be pruned meanwhile.
    That takes a scalar subquery, as DuckDB 2.0 may turn a join around and then open them all.

    The empty first branch makes DuckDB list the log before the versions. The other way round, the log
    could name a version that was published between the two listings, and the view would show no rows.
    """
    blanks = ", ".join(f"NULL::{_TYPES[column.kind]} AS {quoted(column.name)}" for column in table.columns)
    file = f"SELECT folder || '{table.name}.parquet' FROM in_force"
    return (
        f"SELECT {blanks} FROM in_force WHERE false UNION ALL "
        f"SELECT {_names(table)} FROM {_files(table, 'versions')} WHERE filename = ({file})"
    )


def _from_one_version(sql: str) -> str:
    """Makes the query's `current_` views share one look at the log, so that it never mixes two plans."""
    named = set(re.findall(r"\bcurrent_(\w+)", sql))
    used = [table for table in version_tables().values() if table.name in named]
    shadows = [f"{current(table).name} AS ({_current_rows(table)})" for table in used]
    return f"WITH {', '.join([_in_force(), *shadows])} SELECT * FROM ({sql})" if used else sql
