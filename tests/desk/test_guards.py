import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
from click.testing import CliRunner

from epirelief.cli import cli
from epirelief.desk.app import application
from epirelief.desk.passwords import Passwords
from epirelief.desk.server import serving
from planner.errors import Refused
from tests.desk.conftest import MARKUP, actions, client_of, form

APPROVE = {"version": "current", "lines": "1", "verdict": "approve"}
PASSWORD = "three plain words"


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:4200"},
        {"Origin": "null"},
        {"Referer": "http://other.example/127.0.0.1:4201"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_a_form_from_another_origin_records_nothing(client, planned, headers):
    assert client.post("/decide", data=APPROVE, headers=headers).status_code == 403
    assert actions(planned) == []


def test_only_known_hosts_are_answered(planned):
    client = client_of(application(planned, ["Desk.example"]))

    def status(host):
        return client.get("/current/report.html", headers={"Host": host}).status_code

    assert {status(host) for host in ("localhost:4201", "[::1]:4201", "desk.example")} == {200}
    assert {status(host) for host in ("other.example", "localhost.other.example:4201", "")} == {403}


def test_what_is_too_long_or_of_unstated_length_is_not_read(client, planned):
    upload = {"file": ("stock.csv", b"0" * 50_000_001)}
    assert client.post("/upload", files=upload).status_code == 413
    assert client.post("/decide", data={**APPROVE, "note": "x" * 1_000_000}).status_code == 413
    assert client.post("/decide", content=iter([b"lines=1"])).status_code == 411
    assert actions(planned) == []


def test_a_double_click_records_once_and_answers_twice(planned):
    with serving(planned, 0) as url, httpx.Client(base_url=url, trust_env=False, timeout=60) as client:
        fields = {**form(client.get("/"), "/decide", lines="1-3"), "verdict": "approve"}
        with ThreadPoolExecutor(2) as threads:
            pages = threads.map(lambda _: client.post("/decide", data=fields, follow_redirects=True), "ab")
        assert all("Approved 3 lines." in page.text for page in pages)
    assert actions(planned) == ["approve"]


def test_users_text_stays_text_on_every_page(client):
    client.post("/sign-in", data={"name": MARKUP})
    client.post("/decide", data={**APPROVE, "lines": "1-3", "note": MARKUP})
    for path in "/", "/receive", "/sites", "/site", "/count", "/use", "/ledger", "/files", "/versions":
        page = client.get(path, params={"site": "post", "q": f'">{MARKUP}' if path == "/sites" else ""})
        assert page.status_code == 200 and "&lt;img src=x" in page.text and "<img" not in page.text
        assert "script-src 'self';" in page.headers["Content-Security-Policy"]
    assert MARKUP not in client.get("/site", params={"site": MARKUP}).text


@pytest.mark.parametrize(
    "back", ["//other.example", "https://other.example", "/\\other.example", "/\t/other"]
)
def test_a_form_leads_back_only_to_the_desk(client, back):
    response = client.post("/sign-in", data={"name": "Ama", "back": back}, follow_redirects=False)
    assert response.headers["Location"] == "/"


def test_a_desk_that_others_could_reach_does_not_start_without_passwords(planned):
    for how in {"host": "0.0.0.0"}, {"names": ["desk.example"]}:
        with pytest.raises(Refused, match="epirelief password"), serving(planned, 0, **how):
            pass


def test_a_port_in_use_is_named(planned):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(Refused, match=f"Port {port} cannot be used"), serving(planned, port):
            pass


def test_with_passwords_everyone_signs_in_and_signs_their_entries(planned):
    CliRunner().invoke(cli, ["password", str(planned.workspace), "Ama"], f"{PASSWORD}\n{PASSWORD}\n")
    passwords = Passwords(planned.workspace)
    assert PASSWORD not in passwords.file.read_text() and passwords.file.stat().st_mode & 0o077 == 0
    client = client_of(application(planned, shared=True))
    for path in "/", "/current/report.html", "/print", "/file?name=inputs/stock.csv", "/progress":
        assert client.get(path).url.path == "/sign-in"
    assert "was not recorded" in client.post("/decide", data=APPROVE).text and actions(planned) == []
    assert client.post("/sign-in", data={"name": "Bo", "password": PASSWORD}).status_code == 403

    assert client.post("/sign-in", data={"name": "Ama", "password": PASSWORD}).url.path == "/"
    client.post("/decide", data=APPROVE)
    assert set(planned.warehouse.journal().entries["recorded_by"]) == {"Ama"}

    passwords.remove("Ama")  # Though it was the last, the desk stays shut.
    assert client.get("/").url.path == "/sign-in"
    passwords.file.write_text("[")
    assert client.get("/").status_code == 503


def test_after_five_wrong_passwords_even_the_right_one_waits(client, planned):
    with pytest.raises(Refused, match="at least 10"):
        Passwords(planned.workspace).set("Ama", "short")
    Passwords(planned.workspace).set("Ama", PASSWORD)
    for _ in range(5):
        assert "is wrong" in client.post("/sign-in", data={"name": "Ama", "password": "guess"}).text
    assert "Wait a minute" in client.post("/sign-in", data={"name": "Ama", "password": PASSWORD}).text


def test_the_command_serves_without_prefect_and_stops_when_told(planned):
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "epirelief",
        "desk",
        planned.workspace,
        "--port",
        "0",
    ]
    with (
        (log := planned.workspace / "imports").open("w") as imports,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=imports, text=True) as process,
    ):
        try:
            url = process.stdout.readline().split()[4]
            assert httpx.get(f"{url}current/report.html", trust_env=False, timeout=60).is_success
        finally:
            process.terminate()
    assert process.returncode == 0 and url.startswith("http://127.0.0.1:")
    assert "starlette" in log.read_text() and "prefect" not in log.read_text()
