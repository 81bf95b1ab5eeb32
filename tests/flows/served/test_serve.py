"""Commands that start a Prefect server of their own, as processes that are interrupted and killed."""

import os
import signal
import socket
import sys
from contextlib import ExitStack, suppress

import httpx
import psutil
import pytest

from tests.flows.watching import call, eventually, has_ended, latest_run, records
from warehouse import Warehouse


@pytest.fixture
def start(tmp_path):
    """Starts a command, and returns its process and a function that reads what it has printed."""
    env = {**os.environ, "PREFECT_HOME": str(tmp_path / "prefect"), "PREFECT_WORKER_QUERY_SECONDS": "2"}
    with ExitStack() as stack:

        def start(*args, **more):
            output = stack.enter_context((tmp_path / "output").open("w"))
            command = [sys.executable, "-m", "epirelief", *map(str, args)]
            process = stack.enter_context(psutil.Popen(command, stdout=output, stderr=output, env=env | more))
            stack.callback(lambda: process.poll() is None and process.kill())
            return process, lambda: (tmp_path / "output").read_text("utf-8")

        yield start


def two_free_ports():
    while True:
        with socket.create_server(("127.0.0.1", 0)) as first, suppress(OSError, OverflowError):
            port = first.getsockname()[1]
            socket.create_server(("127.0.0.1", port + 1)).close()
            return port


def stop(process, number):
    """The exit status, once all that the process started has ended too."""
    family = process.children(recursive=True)
    process.send_signal(number)
    status = process.wait()
    assert family and eventually(lambda: all(map(has_ended, family)))
    return status


@pytest.mark.slow
def test_serve_survives_being_killed_in_mid_run(start, workspace):
    port = two_free_ports()
    api, warehouse = f"http://127.0.0.1:{port}/api", Warehouse(workspace / "warehouse")

    def serve():
        process, said = start("serve", workspace, "--port", port)
        eventually(lambda: "Ctrl-C stops" in said() or process.poll() is not None)
        assert process.poll() is None, said()
        return process, said

    def daily():
        return call(api, "deployments/name/epirelief-daily/it-s-湖北-flow", method="GET")

    def state_of(run):
        return call(api, f"flow_runs/{run}", method="GET")["state_name"]

    def begin(**parameters):
        return call(api, f"deployments/{daily()['id']}/create_flow_run", {"parameters": parameters})["id"]

    # `run` leaves its records where `serve` finds them.
    process, said = start("run", workspace)
    assert process.wait() == 0, said()
    stages = said().count(" done in ")
    assert "Traceback" not in said() and " | INFO " not in said()

    process, said = serve()
    tasks = records(api, "task_runs", latest_run(api)["id"])
    assert stages > 9 and [task["state_name"] for task in tasks] == ["Completed"] * stages
    assert httpx.get(f"http://127.0.0.1:{port}/v2/", trust_env=False).is_success
    [schedule] = daily()["schedules"]
    assert schedule["active"] and schedule["schedule"]["timezone"] == "Asia/Shanghai"
    call(api, f"deployments/{daily()['id']}/schedules/{schedule['id']}", {"active": False}, "PATCH")
    with warehouse.writing():  # This keeps a run waiting.
        killed = begin()
        eventually(lambda: "Another run is writing" in said())
        stop(process, signal.SIGKILL)

    process, said = serve()
    assert state_of(killed) == "Crashed" and not daily()["schedules"][0]["active"]
    run = begin(date="2020-02-06")
    eventually(lambda: state_of(run) in ("Completed", "Failed", "Refused", "Crashed"))
    assert state_of(run) == "Completed", said()
    assert warehouse.current().startswith("20200206")
    link = next(each["data"] for each in records(api, "artifacts", run) if each["key"].endswith("report"))
    assert warehouse.current() in httpx.get(link.partition("(")[2].rstrip(")"), trust_env=False).text
    assert stop(process, signal.SIGINT) == 0 and "Traceback" not in said()


@pytest.mark.slow
def test_serve_uses_a_given_api_and_frees_its_slot_when_stopped_in_mid_run(api, start, workspace):
    process, said = start("serve", workspace, "--port", two_free_ports(), "--name", "x", PREFECT_API_URL=api)
    eventually(lambda: "Ctrl-C stops" in said())
    assert "Starting a Prefect server" not in said()
    daily = "deployments/name/epirelief-daily/x"
    with Warehouse(workspace / "warehouse").writing():
        run = call(api, f"deployments/{call(api, daily, method='GET')['id']}/create_flow_run", {})["id"]
        eventually(lambda: "Another run is writing" in said())
        assert call(api, daily, method="GET")["global_concurrency_limit"]["active_slots"] == 1
        assert stop(process, signal.SIGTERM) == 0 and "Traceback" not in said()
    assert call(api, f"flow_runs/{run}", method="GET")["state_name"] == "Crashed"
    assert call(api, daily, method="GET")["global_concurrency_limit"]["active_slots"] == 0


def test_ctrl_c_ends_a_run_quietly_and_it_is_recorded_as_crashed(api, start, workspace):
    with Warehouse(workspace / "warehouse").writing():
        process, said = start("run", workspace, PREFECT_API_URL=api)
        eventually(lambda: "Another run is writing" in said())
        process.send_signal(signal.SIGINT)
        assert process.wait() == 1 and "Traceback" not in said()
    assert latest_run(api)["state_name"] == "Crashed"


def test_a_port_in_use_is_refused(start, workspace):
    port = two_free_ports()
    with socket.create_server(("127.0.0.1", port)):
        process, said = start("serve", workspace, "--port", port)
        assert process.wait() == 2
    assert f"Port {port} cannot be used" in said() and "--port" in said()


@pytest.mark.slow
def test_a_wrong_password_is_named(api, start, workspace):
    set_up = os.environ["PREFECT_HOME"]  # That of `api`. A new database takes long to make.
    passwords = {"PREFECT_SERVER_API_AUTH_STRING": "ann:right", "PREFECT_API_AUTH_STRING": "ann:wrong"}
    process, said = start("run", workspace, PREFECT_HOME=set_up, **passwords)
    assert process.wait() == 1
    assert "refuses the password" in said() and "Traceback" not in said() and "ann:" not in said()


def test_a_name_that_the_outputs_encoding_lacks_is_escaped(start, tmp_path):
    process, said = start("init", tmp_path / "武汉", PYTHONIOENCODING="cp1252")
    assert process.wait() == 0 and "\\u6b66\\u6c49" in said()
