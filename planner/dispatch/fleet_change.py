"""A vehicle joining or dropping out, and the sentence that says so in the settings."""

import re
from dataclasses import dataclass

_NUMBER = r"\d+(?:\.\d+)?"
_SENTENCE = re.compile(
    rf"(?P<vehicle>.+) (?P<verb>joins|drops out) at (?P<minute>{_NUMBER})"
    rf"(?: from (?P<site>.+) with (?P<kg>{_NUMBER}) kg(?: and (?P<m3>{_NUMBER}) m[3³])?(?P<cold>,? cold)?)?"
)


@dataclass(frozen=True)
class FleetChange:
    vehicle: str
    minute: float
    joins: bool
    site: str | None = None
    """With `capacity_kg`, describes a vehicle that the vehicles table lacks."""
    capacity_kg: float | None = None
    capacity_m3: float | None = None
    cold: bool = False

    @classmethod
    def read(cls, sentence: str) -> "FleetChange":
        said = _SENTENCE.fullmatch(sentence.strip())
        kg, m3 = (float(said[unit]) if said and said[unit] else None for unit in ("kg", "m3"))
        if not said or (said["site"] and said["verb"] != "joins") or 0 in (kg, m3):
            raise ValueError(
                f'cannot read "{sentence}"; write "V2 drops out at 95", "V2 joins at 200" or '
                '"V9 joins at 120 from station with 3000 kg", which may go on with " and 12 m3" and ", cold"'
            )
        joins, cold = said["verb"] == "joins", bool(said["cold"])
        return cls(said["vehicle"], float(said["minute"]), joins, said["site"], kg, m3, cold)

    def __str__(self) -> str:
        sentence = f"{self.vehicle} {'joins' if self.joins else 'drops out'} at {_plain(self.minute)}"
        if self.capacity_kg:
            sentence += f" from {self.site} with {_plain(self.capacity_kg)} kg"
        if self.capacity_m3:
            sentence += f" and {_plain(self.capacity_m3)} m3"
        return f"{sentence}, cold" if self.cold else sentence


def _plain(number: float) -> str:
    """Without an exponent, which the sentence could not be read back with."""
    return f"{number:.9f}".rstrip("0").rstrip(".")
