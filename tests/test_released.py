"""Each file in released/ lists what a release offered. Later work may add to that, and never take away."""

import pkgutil
from pathlib import Path

import pytest
import yaml

from tests.surface import surface

RELEASES = sorted(Path(__file__).with_name("released").glob("*.txt"))


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_all_that_was_released_is_still_there(release):
    released, today = set(release.read_text("utf-8").splitlines()), set(surface())
    assert len(released) > 1000
    assert sorted(released - today) == []


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_a_released_deployment_finds_its_flow_and_needs_no_new_parameter(release):
    lines = [line.split() for line in release.read_text("utf-8").splitlines() if line.startswith("flow ")]
    deployed = yaml.safe_load(Path(__file__).parent.with_name("prefect.yaml").read_text("utf-8"))[
        "deployments"
    ]
    for entrypoint, name in {(line[1], line[2]) for line in lines}:
        flow = pkgutil.resolve_name(entrypoint)
        required = {line[4] for line in lines if line[1] == entrypoint and line[-1] != "optional"}
        assert flow.name == name and set(flow.parameters.required) == required
        assert entrypoint in [deployment["entrypoint"] for deployment in deployed]
