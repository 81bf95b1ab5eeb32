"""Reads the result of a source's `sql`. Nothing is ever committed."""

import re
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any
from urllib.parse import quote

import sqlalchemy as sa
from sqlalchemy.exc import ArgumentError, DBAPIError, NoSuchModuleError, SQLAlchemyError

from data_contracts.reader.grid import Grid, as_cell, gather
from data_contracts.reader.remote.address import Unreachable, public
from data_contracts.secrets import Secrets
from data_contracts.source import Source
from planner.errors import Refused

CONNECT_SECONDS = 30
QUERY_SECONDS = 600

# Drivers raise one kind of error for a wrong password and for a server that is down.
_NO_ACCESS = re.compile(
    "password|authenticat|access denied|login failed|pg_hba|does not exist"
    "|unknown database|unable to open|certificate",
    re.IGNORECASE,
)
_PASSING_STATES = ("08", "40", "53", "57")
"""SQL's classes for a lost connection, a deadlock, a lack of resources, and a query that was stopped."""


def read_query(source: Source, secrets: Secrets, workspace: Path) -> Grid:
    assert source.path and source.sql
    name, engine = public(source.path), _engine(secrets.address(source.path), workspace)
    try:
        connection = engine.connect()
    except DBAPIError as error:
        if _NO_ACCESS.search(said := _said(error)):
            raise Refused(f"The database cannot be opened: {said} Check `path` and the password.") from None
        raise Unreachable(f"{name} did not answer: {said} Try again later.") from None
    except (SQLAlchemyError, TypeError, ValueError):
        raise Refused("The driver cannot use this address. Check its name and options in `path`.") from None
    try:
        with connection:
            if engine.name == "postgresql":
                connection.exec_driver_sql("SET TRANSACTION READ ONLY")
                connection.exec_driver_sql(f"SET LOCAL statement_timeout = {QUERY_SECONDS * 1000:.0f}")
            # As it is written: a % or a colon in it marks no parameter.
            options = {"no_parameters": True, "stream_results": True}
            result = connection.exec_driver_sql(source.sql.strip().rstrip(";"), execution_options=options)
            if not result.returns_rows:
                raise Refused("`sql` gives no rows. Write one SELECT statement.")
            rows = chain([[*result.keys()]], ([*map(as_cell, row)] for row in result))
            return replace(gather(enumerate(rows)), first_row=0, header_first=True)
    except DBAPIError as error:
        if error.connection_invalidated or str(getattr(error.orig, "sqlstate", "")).startswith(
            _PASSING_STATES
        ):
            raise Unreachable(f"{name} did not finish the query: {_said(error)} Try again later.") from None
        raise Refused(
            f"The database refused `sql`: {_said(error)} Correct it: it must be one SELECT."
        ) from None


def _engine(address: str, workspace: Path) -> sa.Engine:
    try:
        url = sa.make_url(re.sub("^postgres:", "postgresql:", address))
        if "@" in (url.host or ""):  # The rest of a password, which the driver would quote as the host.
            raise ValueError
        options: dict[str, Any] = {}
        if url.get_backend_name() == "sqlite":  # It would make an empty database of a misspelt name.
            file = quote((workspace / (url.database or "")).absolute().as_posix())
            url = url.set(database=f"file:{file}").update_query_dict({"mode": "ro", "uri": "true"})
        elif url.get_driver_name().startswith("psycopg") and "connect_timeout" not in url.query:
            options["connect_timeout"] = CONNECT_SECONDS
        return sa.create_engine(url, poolclass=sa.NullPool, connect_args=options)
    except (ImportError, NoSuchModuleError) as error:
        package = getattr(error, "name", None) or "SQLAlchemy's dialect for it"
        package = "epirelief[postgres]" if package == "psycopg" else package
        raise Refused(f"The driver for this kind of database is not installed. Install {package}.") from None
    except (ArgumentError, ValueError):
        raise Refused(
            "With `sql`, `path` is a database's address, such as postgresql://user:${PASSWORD}@host/name."
        ) from None


def _said(error: DBAPIError) -> str:
    """The driver's first line. SQLAlchemy's own message adds the statement and a link."""
    return f"{str(error.orig).strip().partition(chr(10))[0].rstrip('.')}."
