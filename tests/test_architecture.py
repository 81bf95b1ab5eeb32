import ast
import subprocess
import sys
from collections import Counter
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
LAYERS = ["epirelief", "flows", "tasks", "warehouse", "data_contracts", "planner"]


@cache
def nodes_in(folder):
    return [node for file in (ROOT / folder).rglob("*.py") for node in ast.walk(ast.parse(file.read_bytes()))]


def imported_by(folder):
    """The full name of every module that the files under the folder import."""
    nodes = nodes_in(folder)
    names = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    return names | {node.module or "" for node in nodes if isinstance(node, ast.ImportFrom)}


def packages(folder):
    return {name.partition(".")[0] for name in imported_by(folder)}


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_only_down_and_only_flows_know_prefect(layer):
    assert layer in packages(layer)
    assert not packages(layer) & {*LAYERS[: LAYERS.index(layer)], *({"prefect"} if layer != "flows" else ())}


def test_the_mathematics_needs_no_platform():
    assert not packages("planner") & {"prefect", "duckdb", "great_expectations"}


def test_the_audit_shares_no_code_with_the_models():
    ours = {name for name in imported_by("tasks/audit") if name.startswith("planner")}
    assert ours == {"planner.errors", "planner.records", "planner.weekdays"}


def test_stages_know_nothing_of_the_runs_that_use_them():
    above = ("tasks.runs", "tasks.studies", "tasks.operations")
    assert not {name for name in imported_by("tasks/stages") if name.startswith(above)}


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name for layer in LAYERS for node in nodes_in(layer) if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_no_code_compares_a_policy_with_a_name():
    from planner.network.policies import POLICIES

    tests = [node for layer in LAYERS for node in nodes_in(layer) if isinstance(node, ast.Compare)]
    words = {part.value for test in tests for part in ast.walk(test) if isinstance(part, ast.Constant)}
    assert "warning" in words and not words & set(POLICIES)


@pytest.mark.parametrize(
    "start", ["import epirelief", "from epirelief.cli import cli; cli(['--help'], standalone_mode=False)"]
)
def test_the_front_doors_open_without_a_heavy_library(start):
    said = subprocess.check_output(
        [sys.executable, "-c", f"{start}; import sys; print(*sys.modules)"], text=True
    )
    assert "epirelief" in said.split() and not {"numpy", "pandas", "prefect", "pydantic"} & set(said.split())
