"""What the tests run in other processes."""

from tasks.runs.decisions import Choice, Signature, approve
from tests.warehouse.jobs import with_fault

CUT = Choice(quantities={1: 60})


def cut_with_fault(request, fault, step):
    with_fault(request.workspace, lambda: approve(request, "current", CUT, Signature("Ama")), fault, step)


def approve_together(request, start, name, choice):
    start.wait()
    approve(request, "current", choice, Signature(name))
