"""Prefect: the flows, their deployments, the server, notifications and Dask."""

import logging
import os

from data_contracts import secrets

LOGGERS = (logging.getLogger("epirelief"), logging.getLogger("warehouse"))
"""Those whose lines are meant for the user."""

# Prefect and Great Expectations read these on import. A value that the user has set is left alone.
for _name, _value in {
    "DO_NOT_TRACK": "1",
    "GX_ANALYTICS_ENABLED": "false",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_LOGGING_TO_API_BATCH_INTERVAL": "0.1",
}.items():
    os.environ.setdefault(_name, _value)


def _from_block(name: str) -> str:
    from flows.blocks import read_secret  # Prefect is slow to import, and most sources need no block.

    return read_secret(name)


secrets.STORES["secret"] = _from_block
