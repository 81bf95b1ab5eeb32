"""Turns a file's bytes into text."""

import codecs
import re

from planner.errors import Refused

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_REMEDY = 'Save it as UTF-8, or give the source its encoding, such as encoding = "cp1251".'


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, and the code page if it had to be inferred from the letters."""
    certain = next((name for mark, name in _MARKS if data.startswith(mark)), encoding) or _bare_utf16(data)
    if certain == "gbk":
        certain = "gb18030"  # Files said to be GBK often use this superset.
    try:
        return data.decode(certain or "utf-8"), None
    except UnicodeDecodeError as error:
        inferred = None if certain else _code_page(data)
        if inferred is None:
            line = data.count(b"\n", 0, error.start) + 1
            raise Refused(f"Line {line} is not {certain or 'UTF-8'} text. {_REMEDY}") from None
        return data.decode(inferred), inferred


def _bare_utf16(data: bytes) -> str | None:
    """Digits and delimiters in UTF-16 leave a zero in every other byte."""
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) * 8 <= len(data[:2000]) or min(even, odd) * 4 > max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _code_page(data: bytes) -> str | None:
    """GBK or Western European, if the bytes look like the one and not like anything else."""
    runs = re.findall(rb"([A-Za-z]?)([\x80-\xff]+)([A-Za-z]?)", data)
    # Accented letters stand in ones and twos within ASCII words, as do symbols. Other scripts fill words.
    western = sum(len(run) == 1 or (len(run) <= 3 and bool(left or right)) for left, run, right in runs)
    if western < 0.9 * len(runs):
        return "gb18030" if _is_chinese(_foreign_letters(data, "gb18030")) else None
    as_utf8 = _foreign_letters(data, "utf-8")
    partly_utf8 = as_utf8.count("\ufffd") < 0.9 * len(as_utf8)
    return None if partly_utf8 or "\ufffd" in _foreign_letters(data, "cp1252") else "cp1252"


def _is_chinese(letters: str) -> bool:
    """Other code pages often decode as GBK too, but not into everyday characters in their usual spread."""
    rows = letters.encode("gb2312", "ignore")[::2]  # GB 2312 has the common characters in rows up to D7.
    common = sum(row <= 0xD7 for row in rows)
    like_korean = len(set(letters)) >= 5 and max(rows, default=0) <= 0xC8
    everyday = len(rows) >= 0.9 * len(letters) and common >= 0.5 * len(letters)
    return everyday and not like_korean and "\ufffd" not in letters


def _foreign_letters(data: bytes, encoding: str) -> str:
    return re.sub(r"[\x00-\x7f]+", "", data.decode(encoding, "replace"))
