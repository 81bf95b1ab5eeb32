"""The flows on a real Prefect server."""

import datetime as dt
import json
import os
import subprocess
import sys

import pytest
from markdown_it import MarkdownIt

from tests.flows import workspaces
from tests.flows.watching import call, eventually, latest_run, log_of, records
from warehouse import Warehouse

STAGES = {"ingest", "validate", "fit", "forecast", "demand", "allocate", "stow", "dispatch", "publish"}


@pytest.mark.slow
def test_a_worker_runs_prefect_yaml_late_and_plans_the_day_that_was_due(api, tmp_path, request):
    from prefect import Flow

    from flows import definitions
    from flows.deployments import create_pool

    workspace = workspaces.make(tmp_path / "湖北 depot", workspaces.SETTINGS.replace("date = 2020-02-05", ""))
    env = {"PREFECT_API_URL": api, "EPIRELIEF_WORKSPACE": str(workspace), "EPIRELIEF_REPORTS_URL": "/reports"}

    def prefect(*args, cwd):
        command = [sys.executable, "-m", "prefect", "--no-prompt", *args]
        subprocess.run(command, cwd=cwd, env={**os.environ, **env}, check=True)

    create_pool("epirelief")
    prefect("deploy", "--all", cwd=request.config.rootpath)
    found = call(api, "deployments/filter", {"deployments": {"name": {"any_": ["default"]}}})
    deployments = {each["entrypoint"].split(".")[-1]: each for each in found}
    assert deployments.keys() == {name for name, it in vars(definitions).items() if isinstance(it, Flow)}
    for each in deployments.values():
        assert each["global_concurrency_limit"]["limit"] == 1
        assert all(field["description"] for field in each["parameter_openapi_schema"]["properties"].values())
    assert deployments["daily"]["schedules"][0]["schedule"]["cron"] == "0 6 * * *"

    # 22:00 UTC is 06:00 on the next day in Shanghai.
    due = {"state": {"type": "SCHEDULED", "state_details": {"scheduled_time": "2020-02-06T22:00:00Z"}}}
    run = call(api, f"deployments/{deployments['daily']['id']}/create_flow_run", due)["id"]
    prefect("worker", "start", "--pool", "epirelief", "--install-policy", "never", "--run-once", cwd=tmp_path)

    warehouse = Warehouse(workspace / "warehouse")
    plan = warehouse.recall(warehouse.resolve("current"))
    assert plan.date == dt.date(2020, 2, 7)
    ended = call(api, f"flow_runs/{run}", method="GET")
    assert (ended["name"], ended["state_name"]) == ("daily 2020-02-07", "Completed")
    assert {task["name"] for task in records(api, "task_runs", run)} >= STAGES

    artifacts = {each["key"]: each["data"] for each in records(api, "artifacts", run)}
    page = MarkdownIt().enable("table").render(artifacts["epirelief-daily"])
    for text in "=1+1", "&lt;b&gt;x&lt;/b&gt;", "a|b", "*x*":
        assert f"<td>{text}</td>" in page
    assert "<p>1. Invented &lt;i&gt;figures&lt;/i&gt; &amp; [no](link)</p>" in page
    assert f'href="/reports/{plan.version}/report.html"' in page
    tables = (
        json.loads(artifacts[f"epirelief-daily-{key}"])
        for key in ("send-today", "last-mile-deliveries-today")
    )
    assert {row["to"] for table in tables for row in table} == set(workspaces.AWKWARD)
    assert "no site serves" in artifacts["epirelief-daily-warnings"]


def test_a_refused_run_says_why_once_and_is_not_retried(api, epirelief, workspace):
    (workspace / "inputs/stock.csv").write_text("site,item,quantity\nreserve,masks,-5\n")
    assert epirelief("run", workspace, status=2).count("stock.csv, row 2") == 1

    run = latest_run(api)
    assert run["state_name"] == "Refused"
    tasks = {
        task["name"]: (task["state_name"], task["run_count"]) for task in records(api, "task_runs", run["id"])
    }
    assert tasks == {"ingest": ("Completed", 1), "validate": ("Failed", 1)}
    assert "stock.csv, row 2" in records(api, "artifacts", run["id"])[0]["data"]
    log = eventually(lambda: "stock.csv" in (log := log_of(api, run["id"])) and log)
    assert "Traceback" not in log


def test_a_source_that_is_down_for_a_while_is_tried_again(api, epirelief, workspace, web, monkeypatch):
    monkeypatch.setattr("flows.task_runs._RETRY_SECONDS", [1.0])
    monkeypatch.setattr("data_contracts.reader.remote.download.PAUSES_SECONDS", (0, 0))
    web.answers += [(503, b"")] * 3 + [(200, (workspace / "inputs/cases.csv").read_bytes())]
    (workspace / "inputs/cases.csv").unlink()
    said = epirelief("ingest", workspace, "--set", f"sources.cases.path={web.url}/cases.csv")
    assert "Trying again in 1 s" in said and "cases 50" in said


class TestNotifications:
    @pytest.fixture
    def workspace(self, api, web, workspace):
        from prefect.blocks.notifications import CustomWebhookNotificationBlock

        block = CustomWebhookNotificationBlock(name="duty", url=web.url, form_data="{{subject}}\n{{body}}")
        block.save("duty", overwrite=True)
        with (workspace / "epirelief.toml").open("a") as file:
            file.write('[notify]\nblock = "custom-webhook/duty"\nshortage_share_above = 0.25\n')
        return workspace

    def test_only_a_new_shortage_above_the_level_is_told(self, epirelief, workspace, web):
        # Demand is 80 masks.
        for stock, messages in (70, 0), (40, 1), (40, 1):
            (workspace / "inputs/stock.csv").write_text(f"site,item,quantity\nreserve,masks,{stock}\n")
            epirelief("run", workspace)
            assert len(web.posted) == messages
        assert "shortage above 25%" in web.posted[0] and "50%" in web.posted[0]

    def test_a_failed_run_is_told(self, epirelief, workspace, web):
        period = "--from", "2020-02-05", "--to", "2020-02-05"
        epirelief("backtest", workspace, *period, "--out", workspace / ("x" * 300), status=1)
        [message] = web.posted
        assert "ended as Failed" in message and "too long" in message

    def test_a_refused_run_is_told_even_if_the_settings_are_at_fault(self, workspace, web):
        from flows.definitions import daily

        daily(str(workspace), overrides=["plan.horizon=3"], return_state=True)
        [message] = web.posted
        assert "ended as Refused" in message and "horizon_days" in message

    def test_a_message_that_cannot_be_sent_does_not_fail_the_plan(self, epirelief, workspace, web):
        (workspace / "inputs/stock.csv").write_text("site,item,quantity\nreserve,masks,1\n")
        said = epirelief("run", workspace, "--set", "notify.block=custom-webhook/nobody")
        assert "Could not notify" in said and not web.posted

    def test_a_message_that_an_apprise_block_could_not_send_leaves_a_warning(self, epirelief, workspace, web):
        from prefect.blocks.notifications import MattermostWebhook

        web.status = 404
        port = int(web.url.rpartition(":")[2])
        MattermostWebhook(hostname="127.0.0.1", port=port, token="t0ken").save("duty", overwrite=True)
        (workspace / "inputs/stock.csv").write_text("site,item,quantity\nreserve,masks,1\n")
        said = epirelief("run", workspace, "--set", "notify.block=mattermost-webhook/duty")
        assert len(web.posted) == 1 and "Could not notify" in said and "t0ken" not in said


def test_a_plan_in_force_is_not_failed_by_its_artifacts(api, epirelief, workspace, monkeypatch):
    from flows import artifacts

    monkeypatch.setattr(artifacts, "_key", lambda *_: "Not a key that Prefect accepts")
    assert "could not be shown in Prefect" in epirelief("run", workspace)
    assert latest_run(api)["state_name"] == "Completed" and Warehouse(workspace / "warehouse").current()


def test_a_secret_comes_from_a_block_and_is_kept_nowhere(api, epirelief, workspace, web):
    from prefect.blocks.system import Secret

    web.answers.append((200, (workspace / "inputs/cases.csv").read_bytes()))
    (workspace / "inputs/cases.csv").unlink()
    source = "--set", f"sources.cases.path={web.url}/cases.csv?key=${{secret/feed}}"
    assert "no Prefect block secret/feed" in epirelief("check", workspace, *source, status=2)

    Secret(value="0pen-sesame").save("feed")
    said = epirelief("ingest", workspace, *source)
    assert web.asked == ["/cases.csv?key=0pen-sesame"]
    run = latest_run(api)
    log = eventually(lambda: "store" in (log := log_of(api, run["id"])) and log)
    assert "sesame" not in f"{said}{log}{run}{records(api, 'artifacts', run['id'])}"


def test_deploying_again_keeps_what_an_operator_added(api, workspace):
    from flows.deployments import deploy
    from tasks.request import Request

    def deployed(*overrides):
        deploy(Request(workspace, overrides=overrides), "again", "epirelief-again")
        return call(api, "deployments/name/epirelief-daily/again", method="GET")

    first = deployed("plan.horizon_days=3")
    parameters = {
        **first["parameters"],
        "date": "2020-02-06",
        "overrides": ["plan.horizon_days=3", "notice=x"],
    }
    call(api, f"deployments/{first['id']}", {"parameters": parameters, "tags": ["theirs"]}, "PATCH")
    noon = {"schedule": {"cron": "0 12 * * *"}, "parameters": {"overrides": ["notice=noon"]}}
    call(
        api,
        f"deployments/{first['id']}/schedules",
        [noon, {"schedule": {"cron": "0 18 * * *"}, "slug": "late"}],
    )

    again = deployed("schedule.cron=0 7 * * *")
    assert again["parameters"] == {**parameters, "overrides": ["notice=x", "schedule.cron=0 7 * * *"]}
    assert again["tags"] == ["theirs"]
    assert {each["schedule"]["cron"]: each["parameters"] for each in again["schedules"]} == {
        "0 7 * * *": {},
        "0 12 * * *": noon["parameters"],
        "0 18 * * *": {},
    }
