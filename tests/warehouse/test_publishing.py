import gzip
from dataclasses import replace

import pandas as pd
import pytest

from data_contracts.settings import Settings
from data_contracts.tables import INPUTS, PUBLISHED
from planner.errors import Refused
from tests.warehouse.drafts import day, make_draft, publish, query
from warehouse import Warehouse, identify


def accept(tables):
    pass


def test_reading_a_warehouse_that_does_not_exist_writes_nothing(tmp_path):
    store = Warehouse(tmp_path / "warehouse")
    assert (store.current(), store.in_force_on(day(1)), store.study("any")) == (None, None, None)
    assert store.plans().empty and store.observed().empty and not store.has("20200205-0123456789")
    assert not store.root.exists()


def test_a_version_gives_back_all_that_made_it_after_its_anchor_is_pruned(store):
    anchor = publish(store, 4)
    settings = Settings.model_validate({"plan": {"horizon_days": 3, "senders": ["depot"]}})
    draft = make_draft(5)
    draft = replace(
        draft,
        version=identify(draft.date, settings, draft.inputs, "base", anchor)[0],
        settings=settings,
        anchor=anchor,
        anchor_shipments=store.read(anchor)["shipments"],
        files={"report.html": b"<p>", "drivers/货车 1.html": b"<ol>"},
        downloads={"cases.csv": make_draft(4).downloads["cases.csv"]},
    )
    store.publish(draft, accept)
    assert store.prune() == [anchor]

    kept = store.recall(draft.version)
    assert identify(kept.date, kept.settings, kept.inputs, kept.scenario, kept.anchor)[0] == draft.version
    assert (kept.settings, kept.files, kept.downloads) == (settings, draft.files, draft.downloads)
    pd.testing.assert_frame_equal(kept.anchor_shipments, draft.anchor_shipments)
    for name in INPUTS:
        pd.testing.assert_frame_equal(kept.inputs[name], draft.inputs[name])
    for name in PUBLISHED.keys() - {"plans"}:
        pd.testing.assert_frame_equal(kept.tables[name], draft.tables.get(name, PUBLISHED[name].conform()))
    assert store.file(draft.version, "drivers/货车 1.html").read_bytes() == b"<ol>"
    with pytest.raises(Refused, match=r"no file map\.png.*report\.html"):
        store.file(draft.version, "map.png")


def test_a_plan_that_fails_its_audit_leaves_no_trace(store):
    good, bad = publish(store, 4), make_draft(5, quantity=7)

    def audit(tables):
        assert tables.keys() == PUBLISHED.keys() and not store.has(bad.version)
        raise ArithmeticError(tables["shipments"]["quantity"].sum())

    with pytest.raises(ArithmeticError, match="21"):  # Three shipments of 7.
        store.publish(bad, audit)
    assert store.current() == good
    assert not list(store.root.rglob(f"*{bad.version}*"))


@pytest.mark.parametrize(
    "change",
    [{"files": {"../../escape.html": b""}}, {"tables": {}}, {"tables": {"undeclared": pd.DataFrame()}}],
    ids=["file outside the version", "no row in plans", "undeclared table"],
)
def test_a_malformed_draft_is_not_published(store, change):
    with pytest.raises(ValueError):
        store.publish(replace(make_draft(), **change), accept)
    assert store.current() is None


def test_no_secret_of_a_source_is_stored(store):
    url = "https://me:SECRET@feed.example/SECRET/cases.csv?token=SECRET"
    settings = Settings.model_validate({"sources": {"cases": {"path": url}}})
    store.publish(replace(make_draft(), settings=settings), accept)
    for path in filter(lambda path: path.is_file(), store.root.rglob("*")):
        content = path.read_bytes()
        assert b"SECRET" not in (gzip.decompress(content) if path.suffix == ".gz" else content)


def test_the_latest_plan_date_is_in_force_and_never_a_scenario(store):
    assert publish(store, 9, scenario="flood") and store.current() is None
    first = publish(store, 5)
    backfilled = publish(store, 3)
    publish(store, 5, scenario="flood")
    assert store.current() == first
    second = publish(store, 5, quantity=20)
    assert [store.in_force_on(day(n)) for n in (3, 4, 5, 9)] == [backfilled, None, second, None]
    assert query(store.catalog, "SELECT version FROM current_plans") == [(second,)]
    assert list(store.plans()["plan_date"].dt.day) == [3, 5, 5, 5, 9]


def test_earlier_inputs_bring_their_version_back(store):
    a = publish(store, quantity=1)
    assert not store.reuse(a)
    publish(store, quantity=2)
    assert store.reuse(a) and store.current() == a
    assert publish(store, quantity=1) == a
    actions = query(store.catalog, "SELECT action FROM publications ORDER BY entry")
    assert actions == [("publish",), ("publish",), ("restore",)]
    assert query(store.catalog, "SELECT count(*), count(DISTINCT version) FROM plans") == [(2, 2)]


def test_a_rollback_holds_until_a_new_plan_for_its_date_or_later(store):
    good, bad = publish(store, 4), publish(store, 5)
    assert store.rollback() == good
    assert not store.reuse(bad)
    publish(store, 3)
    assert query(store.catalog, "SELECT DISTINCT version FROM current_shipments") == [(good,)]
    mended = publish(store, 5, quantity=11)
    assert store.current() == mended
    assert store.rollback() == good  # Not to the plan that was rejected before.


def test_rollbacks_step_further_back_and_can_be_undone(store):
    a, b = publish(store, 5, quantity=1), publish(store, 5, quantity=2)
    backfilled, scenario = publish(store, 2), publish(store, 5, scenario="flood")
    assert store.rollback() == a == store.in_force_on(day(5))
    assert store.rollback() == backfilled
    with pytest.raises(Refused, match="no earlier plan"):
        store.rollback()
    with pytest.raises(Refused, match="scenario cannot be put in force"):
        store.rollback(scenario)
    assert store.rollback(b) == b == store.current()


def test_pruning_spares_the_version_in_force_and_what_its_rollback_set_aside(store):
    first, second, chosen, rejected = (publish(store, number) for number in (1, 2, 3, 4))
    store.rollback()
    assert store.prunable(keep=3) == store.prunable(before=day(2)) == [first]
    assert store.prune() == [first, second]
    assert query(store.catalog, "SELECT version FROM plans ORDER BY 1") == [(chosen,), (rejected,)]
    assert not list(store.root.rglob(f"*{first}*"))
    assert len(list(store.root.glob("objects/*"))) == 2  # Each version that is left has one download.
    assert not store.reuse(rejected) and store.current() == chosen
    with pytest.raises(Refused, match="was pruned"):
        store.resolve(first)

    assert publish(store, 1) == first
    assert query(store.catalog, f"SELECT count(*) FROM shipments WHERE version = '{first}'") == [(3,)]


def test_versions_are_found_by_id_prefix_date_or_current(store):
    with pytest.raises(Refused, match="No plan is published"):
        store.resolve("current")
    early, old, new = publish(store, 1), publish(store, 5), publish(store, 5, quantity=2)
    asked = [old, old[:14].upper(), "2020-02-05", "20200205", "20200201-", "current"]
    assert [store.resolve(text) for text in asked] == [old, old, new, new, early, new]
    for text, message in {
        "20200205-": "fits 2 versions",
        "2020-02-07": "nearest is for 2020-02-05",
        f"{old[:-1]}z": f"nearest is {old}",
        "../versions": "no version",
        "": "no version",
    }.items():
        with pytest.raises(Refused, match=message):
            store.resolve(text)


def test_someone_elses_folder_is_refused_untouched(tmp_path):
    (tmp_path / "thesis.docx").write_text("mine")
    for root, message in {
        tmp_path: "is not a warehouse",
        tmp_path / "thesis.docx/w": "is not a folder",
    }.items():
        with pytest.raises(Refused, match=message):
            publish(Warehouse(root))
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.docx"]


def test_a_newer_format_is_refused_for_reading_and_writing(store):
    (store.root / "format.json").write_text('{"format": 2}')
    for attempt in (store.current, store.observed, store.plans, lambda: publish(store)):
        with pytest.raises(Refused, match=r"format 2.*Upgrade"):
            attempt()


def test_a_damaged_log_is_reported_and_costs_no_version(store):
    first, second = publish(store, 1), publish(store, 2)
    (store.root / "log/00000001.parquet").unlink()
    with pytest.raises(Refused, match=r"00000001\.parquet is missing"):
        publish(store, 3)
    (store.root / "log/00000002.parquet").unlink()
    publish(store, 3)
    assert (store.root / "versions" / first).is_dir() and (store.root / "versions" / second).is_dir()
