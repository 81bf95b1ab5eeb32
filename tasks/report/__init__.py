"""The report: one HTML page for each version, which needs no network and prints on A4."""

from warehouse import Draft


def report(plan: Draft) -> bytes:
    """The same plan gives the same bytes. Safe to call from several threads."""
    from tasks.report.page import page  # A command that only lists versions need not import every section.

    return page(plan).encode()
