"""Small inputs for tests, written as CSV text."""

import io
import textwrap

import pandas as pd
import pytest

from data_contracts.tables import INPUTS


def input_tables(**texts):
    """Every input table, conformed: those named are parsed from CSV text, the rest are empty."""
    tables = {name: table.conform() for name, table in INPUTS.items()}
    for name, text in texts.items():
        ids = {column.name: str for column in INPUTS[name].columns if column.kind == "text"}
        frame = pd.read_csv(io.StringIO(textwrap.dedent(text).strip()), dtype=ids)
        tables[name] = INPUTS[name].conform(frame)
    return tables


def slow(cases):
    """Further cases of a parametrised test, which only `make test-all` runs."""
    return [pytest.param(case, marks=pytest.mark.slow) for case in cases]
