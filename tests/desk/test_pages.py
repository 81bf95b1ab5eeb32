import datetime as dt
import gc
import os
import re
import shutil
import time
from dataclasses import replace
from pathlib import Path

import pytest

from epirelief.desk.app import application
from epirelief.desk.wording import with_code
from planner.errors import Refused
from tasks.request import Request
from tasks.runner import Runner
from tasks.runs.daily import run_daily
from tests.desk.conftest import FILES, actions, client_of, form, write_workspace


def decide(client, lines, verdict="approve", version="current", **more):
    return client.post("/decide", data={"version": version, "lines": lines, "verdict": verdict, **more})


def replanned(client):
    client.post("/replan", data={"back": "/"})
    while client.get("/progress").json():
        time.sleep(0.05)
    return client.get("/").text


def upload(client, name, text, **fields):
    return client.post("/upload", data={"back": "/files", **fields}, files={"file": (name, text.encode())})


def test_a_name_between_backticks_is_code_and_the_rest_stays_text():
    assert with_code("<b> is in `items`.") == "&lt;b&gt; is in <code>items</code>."


def test_every_page_opens_before_there_is_a_plan(tmp_path):
    client = client_of(application(write_workspace(tmp_path)))
    assert "Make the plan" in client.get("/").text and "stock.csv" in client.get("/files").text
    for path in "/receive", "/count", "/use", "/sites", "/ledger", "/versions", "/print":
        assert "There is no plan yet" in client.get(path).text


def test_today_says_whether_the_plan_is_current_behind_or_old(client, planned):
    assert "This plan is current." in client.get("/").text
    (planned.workspace / "inputs/items.csv").write_text(FILES["inputs/items.csv"] + "\n")
    assert "changes to inputs/items.csv" in client.get("/").text
    assert "This plan is current." in replanned(client)  # Though it found nothing new to publish.
    assert "Since this plan: 1 entry in the ledger. Replan" in decide(client, "1").text
    later = client_of(application(replace(planned, overrides=["plan.date=2026-03-04"])))
    assert "This plan is old. Today is Wednesday 4 March 2026." in later.get("/").text


def test_a_run_that_failed_elsewhere_is_shown_with_its_fault_until_one_succeeds(client, planned):
    stock = planned.workspace / "inputs/stock.csv"
    stock.write_text(FILES["inputs/stock.csv"].replace("1000", "plenty"))
    with pytest.raises(Refused):
        run_daily(planned, Runner())
    page = client.get("/").text
    assert "The last run failed. Below is the last good plan" in page and "inputs/stock.csv, row 2" in page
    stock.write_text(FILES["inputs/stock.csv"])
    assert "This plan is current." in replanned(client)
    (planned.workspace / "epirelief.toml").write_text("[plan]\nhorizon = 4\n")
    assert "until the settings are mended" in client.get("/").text


def test_a_page_left_open_does_not_overrule_a_colleague(client, planned):
    decide(client, "2", "reject")
    assert "decided already, so nothing was recorded" in decide(client, "2").text
    assert "Approved 2 lines. 1 line had been decided already" in decide(client, "1-3").text
    assert "Rejected by" in client.get("/").text and actions(planned) == ["reject", "approve"]


def test_approving_what_a_search_found_leaves_the_rest_and_can_be_undone(client):
    found = client.get("/", params={"q": "EVORA ors"})
    assert "Approve the 1 found" in found.text
    page = client.post("/decide", data={**form(found, "/decide"), "verdict": "approve"})
    assert "2 of 3 lines to decide" in page.text
    assert "3 of 3 lines to decide" in client.post("/undo", data=form(page, "/undo")).text


@pytest.mark.parametrize("typed", ["1,200", "-5", "nan", "1e999", ""])
def test_a_bad_quantity_records_nothing_and_what_was_typed_is_kept(client, planned, typed):
    fields = form(client.get("/count?site=clinic"), "/count")
    page = client.post("/count", data={**fields, "item": "ors", "quantity": typed, "batch": "A7"})
    assert 'role="alert"' in page.text and 'value="A7"' in page.text and actions(planned) == []


def test_two_equal_loads_count_twice_but_two_people_cannot_record_one(client, planned):
    decide(client, "2", quantity="30")
    mine, yours = (form(client.get("/receive"), "/receive") for _ in "ab")
    client.post("/receive", data={**mine, "quantity": "15"})
    assert "since you opened the page" in client.post("/receive", data={**yours, "quantity": "5"}).text
    page = client.post("/receive", data=form(client.get("/receive"), "/receive", quantity="15"))
    assert "0 orders outstanding" in page.text
    assert planned.warehouse.journal().live("receipt")["quantity"].tolist() == [15, 15]


def test_the_ledger_gives_names_and_units_and_is_searched(client):
    decide(client, "1", quantity="30")
    decide(client, "2-3")
    page = client.get("/ledger").text
    assert "30 sachets of ors for Camp Évora" in page and "2 orders of ors, for Clinic and Post" in page
    found = client.get("/ledger", params={"q": "clinic"}).text
    assert "2 orders of ors" in found and "30 sachets" not in found
    assert "No entry fits" in client.get("/ledger", params={"q": "nowhere"}).text
    fields = form(client.get("/receive?site=camp"), "/receive")
    assert "Only 30 sachets of ors" in client.post("/receive", data={**fields, "quantity": "31"}).text


def test_an_entry_sees_a_file_that_was_changed_a_moment_ago(client, planned):
    items, count = planned.workspace / "inputs/items.csv", {"site": "clinic", "item": "zinc", "quantity": "3"}
    items.write_text(FILES["inputs/items.csv"] + "soap,bar,0.1\n")
    assert "There is no item" in client.post("/count", data=count).text
    before = items.stat()
    items.write_text(FILES["inputs/items.csv"] + "zinc,bar,0.1\n")
    os.utime(items, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert "Counted zinc" in client.post("/count", data=count).text


def test_a_replaced_version_is_marked_cannot_be_decided_and_can_be_put_back(client, planned):
    first = planned.warehouse.current()
    stored = planned.warehouse.file(first, "report.html").read_text("utf-8")
    for link in first, f"{first}/", f"{first}/report.html", "current/report.html", "2026-03-02/report.html":
        assert client.get(f"/{link}").text == stored
    assert client.get(f"/{first}/version.json").status_code == client.get("/2019-01-01").status_code == 404

    decide(client, "2", quantity="7")
    assert "recorded after this plan was made" in client.get("/print").text
    assert "This plan is current." in replanned(client)
    second = planned.warehouse.current()
    assert "has been superseded" in (old := client.get(f"/{first}/report.html").text) and second in old
    assert "has been replaced by" in decide(client, "1", version=first).text
    compared = client.get("/compare", params={"before": first, "after": second}).text
    assert "Store → Clinic by road: 7 sachets of ors sent" in compared

    client.post("/rollback", data=form(client.get("/versions"), "/rollback", version=first))
    assert planned.warehouse.current() == first and "put back in force" in client.get("/").text
    assert "has been superseded" in client.get(f"/{second}/report.html").text


def test_an_upload_shows_its_faults_and_replaces_only_when_sound_and_confirmed(client, planned):
    stock, old = planned.workspace / "inputs/stock.csv", FILES["inputs/stock.csv"]
    page = upload(client, "stock.csv", old.replace("clinic", "clinik"))
    assert "inputs/stock.csv, row 3" in page.text and "Replace inputs" not in page.text
    assert "replaces nothing" in client.post("/replace", data=form(page, "/replace")).text

    page = upload(client, "Stock (2).csv", new := old.replace("1000", "900"), replaces="inputs/stock.csv")
    assert "Rows read: stock 4." in page.text and stock.read_text() == old
    stock.write_text(old + "\n")
    assert "has changed since" in client.post("/replace", data=form(page, "/replace")).text
    stock.write_text(old)
    client.post("/replace", data=form(page, "/replace"))
    [kept] = planned.workspace.glob("replaced/*/inputs/stock.csv")
    assert (stock.read_text(), kept.read_text()) == (new, old)


def test_a_new_table_can_be_added_and_one_of_two_faulty_files_mended(client, planned):
    page = upload(client, "usage.csv", "date,site,item,quantity\n2026-03-01,clinic,ors,9\n")
    assert "Rows read: usage 1." in page.text and "Add inputs/usage.csv" in page.text
    for name in "inputs/stock.csv", "inputs/demand.csv":
        (planned.workspace / name).write_text(FILES[name].replace("clinic", "clinik"))
    assert "Replace inputs/stock.csv" in upload(client, "stock.csv", FILES["inputs/stock.csv"]).text


def test_only_input_files_can_be_fetched_or_replaced(client):
    for name in "epirelief.toml", "inputs/../epirelief.toml", "warehouse/format.json":
        assert client.get("/file", params={"name": name}).status_code == 404
        assert "Choose from the list" in upload(client, name, "x", replaces=name).text
    assert "cannot be an input file" in upload(client, "../more.csv", "x").text
    assert client.get("/file?name=inputs/stock.csv").text == FILES["inputs/stock.csv"]


def test_a_site_shows_its_cover_use_and_what_is_coming(client):
    decide(client, "2", quantity="7")
    used = {"site": "clinic", "item-1": "ors", "used-1": "4", "out-1": "0.5", "date": dt.date(2026, 3, 1)}
    client.post("/use", data=used)
    page = client.get("/site?site=clinic").text
    assert "0 days of cover" in page and "0 sachets, at 10 a day" in page
    assert len(re.findall('<circle[^>]*class="out"', page)) == 1
    assert re.search(r"Approved</span></td>\s*<td[^>]*>7 sachets", page)


def test_every_page_opens_on_a_warehouse_of_the_first_release(tmp_path):
    shutil.copytree(Path(__file__).parent.parent / "ledger/kept/released", tmp_path, dirs_exist_ok=True)
    client = client_of(application(Request(tmp_path)))
    site = re.search(r'href="/site\?(site=[^"]+)"', client.get("/sites").text)[1]
    for path in "", "receive", "ledger", "versions", "print", f"site?{site}", f"count?{site}", f"use?{site}":
        assert client.get(f"/{path}").status_code == 200


def test_the_uploads_folder_goes_quietly_with_its_desk(tmp_path, recwarn):
    app = application(Request(tmp_path))
    scratch = app.state.desk.scratch
    (scratch / "upload").write_text("site,item\n")
    del app
    gc.collect()
    assert not scratch.exists()
    assert not [found for found in recwarn if scratch.name in str(found.message)]
