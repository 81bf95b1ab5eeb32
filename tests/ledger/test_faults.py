"""A kill, a full disk and two people at once lose nothing and record nothing twice."""

import itertools
import shutil
import signal
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

from planner.errors import Refused
from tasks.runs import decisions
from tasks.runs.decisions import Choice, Signature
from tests.ledger import jobs
from tests.ledger.conftest import plain
from tests.ledger.test_decisions import ONE_LORRY, TWO_STORES
from tests.warehouse.jobs import FAILED, NO_FAULT


def ordered(case):
    """The units that the next plan would take as ordered."""
    return case.job().day.inputs["orders"].query("status == 'approved'")["quantity"].tolist()


@pytest.mark.parametrize("fault", ["kill", "full"])
def test_a_decision_cut_short_at_any_step_is_whole_or_absent(office, processes, tmp_path, fault):
    case = office(lanes=ONE_LORRY).run()
    workspace, outcomes = case.request.workspace, []
    before = shutil.copytree(workspace, tmp_path / "before")
    for step in itertools.count(1):
        shutil.rmtree(workspace)
        shutil.copytree(before, workspace)
        process = processes.Process(target=jobs.cut_with_fault, args=(case.request, fault, step))
        process.start()
        process.join()
        assert process.exitcode in (NO_FAULT, -signal.SIGKILL if fault == "kill" else FAILED)
        outcomes.append(ordered(case))

        decisions.approve(case.request, "current", jobs.CUT, Signature("Ama"))
        assert plain(case.request.warehouse.journal().entries, "entry", "quantity") == [[1, 60]]
        assert pd.read_csv(case.file("orders"))["quantity"].tolist() == [60]
        if process.exitcode == NO_FAULT:
            break
    assert outcomes == [[]] * outcomes.count([]) + [[60]] * outcomes.count([60])
    assert outcomes[0] == [] and outcomes[-1] == [60]
    assert fault == "full" or outcomes.count([60]) > 2  # Killed between the ledger and orders.csv too.


def test_people_who_decide_at_once_take_turns(office, processes):
    case, start = office(**TWO_STORES).run(), processes.Barrier(3)
    choices = {"Ama": Choice(lines=[1]), "Bo": Choice(lines=[2]), "Cy": Choice(lines=[2])}
    people = [
        processes.Process(target=jobs.approve_together, args=(case.request, start, *one))
        for one in choices.items()
    ]
    for person in people:
        person.start()
    for person in people:
        person.join()
    assert [person.exitcode for person in people] == [0, 0, 0]
    assert case.request.warehouse.journal().live("order")["entry"].tolist() == [1, 2]
    assert sorted(pd.read_csv(case.file("orders"))["quantity"]) == sorted(ordered(case)) == [40, 100]


def test_two_threads_that_receive_the_same_goods_record_them_once(office):
    case = office(lanes=ONE_LORRY).run()
    order = case.approve().rows["order"].iloc[0]
    with ThreadPoolExecutor(3) as pool:
        receipts = list(pool.map(lambda units: case.receive(order, quantity=units), [40, 40, 25]))
    assert sorted(receipt.entry or 0 for receipt in receipts) == [0, 2, 3]
    assert plain(decisions.open_orders(case.request), "approved", "received") == [[140, 65]]


def test_lines_are_decided_while_the_files_are_broken(office):
    case = office(**TWO_STORES).run()
    case.approve(lines=[1])
    stock = case.file("stock").read_text()
    case.write("stock", "site,item,quantity\nstore,amox,many")
    case.approve()
    case.write("stock", stock)
    assert sorted(ordered(case)) == [40, 100]


def test_a_lost_entry_is_named_and_not_planned_around(office):
    case = office()
    case.count("store", 5)
    case.count("clinic", 5)
    (case.request.warehouse.root / "ledger/00000001.parquet").unlink()
    with pytest.raises(Refused, match=r"00000001\.parquet is missing or damaged"):
        case.job()
