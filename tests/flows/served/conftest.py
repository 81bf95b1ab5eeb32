import pytest


@pytest.fixture(scope="package")
def api():
    """The address of a real Prefect server. Even when idle, it takes a sixth of a core."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    from flows.server import prefect_api

    with prefect_api() as (url, server):
        assert server
        yield url
        for sender in EventsWorker, APILogWorker:
            sender.drain_all(timeout=10)
