"""Unpacks gzip, within the limit on size."""

import gzip
import io
import zlib

from data_contracts import limits
from planner.errors import Refused


class CutShort(Refused):
    def __init__(self) -> None:
        super().__init__("The gzip file is damaged or cut short. Fetch or pack it again.")


def unpacked(data: bytes) -> bytes:
    return gunzip(data) if data.startswith(b"\x1f\x8b") else data


def gunzip(packed: bytes) -> bytes:
    data = io.BytesIO()
    try:
        with gzip.open(io.BytesIO(packed)) as stream:
            while chunk := stream.read(1 << 24):
                data.write(chunk)
                limits.check_bytes(data.tell())
    except (OSError, EOFError, zlib.error):
        raise CutShort from None
    return data.getvalue()
