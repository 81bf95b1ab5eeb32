"""Mapped Prefect tasks, on local processes and on a real Dask scheduler with two worker processes."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack

import pytest

from epirelief.new_workspace import create
from planner.errors import Refused
from tests.flows import pieces
from tests.flows.watching import eventually, latest_run, log_of, records
from warehouse import Warehouse


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory, request):
    distributed = pytest.importorskip("distributed")
    folder = tmp_path_factory.mktemp("dask")
    about = folder / "scheduler.json"
    with ExitStack() as stack:

        def start(role, *options):
            command = [sys.executable, "-m", f"distributed.cli.dask_{role}", "--scheduler-file", about]
            local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
            env = {**os.environ, "PYTHONPATH": str(request.config.rootpath), "TMPDIR": str(folder)}
            process = stack.enter_context(subprocess.Popen([*command, *local, *options], cwd=folder, env=env))
            stack.callback(process.kill)

        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--no-nanny", "--nthreads", "1")
        address = json.loads(eventually(lambda: about.exists() and about.read_text()))["address"]
        with distributed.Client(address, set_as_default=False) as client:
            eventually(lambda: len(client.nthreads()) == 2)
        yield address


def spread_in_a_flow(scheduler, work, items):
    from prefect import flow

    from flows.cluster import Cluster
    from flows.task_runs import PrefectRunner

    @flow
    def spreading():
        with PrefectRunner(Cluster(scheduler)) as runner:
            return runner.spread(work, items)

    return spreading(return_state=True)


def test_dask_and_local_runs_give_the_same_plans(api, scheduler, workspace):
    from distributed import Client

    from flows.definitions import scenarios

    plans = []
    for name, setting in {
        "local": "compute.workers=2",
        "dask": f"compute.dask_scheduler={scheduler}",
    }.items():
        state = scenarios(str(workspace), warehouse=name, overrides=[setting], return_state=True)
        assert state.is_completed(), state.message
        tasks = {task["name"] for task in records(api, "task_runs", state.state_details.flow_run_id)}
        assert tasks >= {"plan 1 of 3", "plan 2 of 3", "plan 3 of 3"}
        warehouse = Warehouse(workspace / name)
        plans.append({version: warehouse.read(version) for version in warehouse.plans()["version"]})

    with Client(scheduler, set_as_default=False) as client:
        assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) >= 3
    local, dask = plans
    assert len(local) == 3 and local.keys() == dask.keys()
    for version in local:
        for table in "shipments", "rounds", "stops", "balances":
            assert local[version][table].equals(dask[version][table])


@pytest.mark.slow
def test_regions_on_dask_and_in_this_process_give_the_same_plan(api, scheduler, tmp_path, monkeypatch):
    from flows.definitions import daily

    monkeypatch.setattr("planner.network.solve.plan.is_slow", lambda _: True)  # So the bound is sought early.
    create(tmp_path, "province")
    plans = []
    for name, setting in ("local", "compute.workers=1"), ("dask", f"compute.dask_scheduler={scheduler}"):
        overrides = [setting, "plan.whole_up_to_sites=0", "plan.horizon_days=4"]
        state = daily(str(tmp_path), warehouse=name, overrides=overrides, return_state=True)
        assert state.is_completed(), state.message
        warehouse = Warehouse(tmp_path / name)
        plans.append(warehouse.read(warehouse.current()))
    tasks = records(api, "task_runs", state.state_details.flow_run_id)
    assert sum(task["name"].startswith("plan ") for task in tasks) > 1
    for table in "purchases", "shipments", "trips", "stops", "balances":
        assert plans[0][table].equals(plans[1][table])
    assert plans[0]["solves"]["bound"].equals(plans[1]["solves"]["bound"])


@pytest.mark.slow
def test_progress_on_the_cluster_reaches_the_console_and_the_runs_log(api, scheduler, epirelief, workspace):
    period = "--from", "2020-02-05", "--to", "2020-02-06"
    said = epirelief("replay", workspace, *period, "--set", f"compute.dask_scheduler={scheduler}")
    line = "base, pro_rata: 2020-02-06 replayed (2 of 2)"
    assert said.count(line) == 1
    assert eventually(lambda: line in log_of(api, latest_run(api)["id"]))


def test_a_refusal_on_the_cluster_reaches_the_flow(api, scheduler):
    with pytest.raises(Refused, match=r"^Row 3 is wrong\.$"):
        spread_in_a_flow(scheduler, pieces.obey, [1, "refuse", 2]).result()


def test_the_piece_of_a_lost_worker_is_done_by_the_other(api, scheduler, tmp_path):
    from distributed import Client

    marks = [tmp_path / name for name in "abcd"]
    marks[1].touch()
    state = spread_in_a_flow(scheduler, pieces.die_once, marks)
    assert state.result() == ["a", "b", "c", "d"]
    tasks = records(api, "task_runs", state.state_details.flow_run_id)
    assert [task["state_name"] for task in tasks] == ["Completed"] * 4
    with Client(scheduler, set_as_default=False) as client:
        assert len(client.nthreads()) == 1


def test_without_dask_the_extra_is_named(api, scheduler, epirelief, workspace, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    said = epirelief("run", workspace, "--set", f"compute.dask_scheduler={scheduler}", status=2)
    assert "epirelief[dask]" in said
