"""A vehicle joining or dropping out, and the sentence that says so in the settings."""

import re
from dataclasses import dataclass

_NUMBER = r"\d+(?:\.\d+)?"
_SENTENCE = re.compile(
    rf"(?P<vehicle>.+) (?P<verb>joins|drops out) at (?P<minute>{_NUMBER})"
    rf"(?: from (?P<site>.+) with (?P<kg>{_NUMBER}) kg)?"
)


@dataclass(frozen=True)
class FleetChange:
    vehicle: str
    minute: float
    joins: bool
    site: str | None = None
    """With `capacity_kg`, describes a vehicle that the vehicles table lacks."""
    capacity_kg: float | None = None

    @classmethod
    def read(cls, sentence: str) -> "FleetChange":
        said = _SENTENCE.fullmatch(sentence.strip())
        if not said or (said["site"] and (said["verb"] != "joins" or float(said["kg"]) == 0)):
            raise ValueError(
                f'cannot read "{sentence}"; write "V2 drops out at 95", "V2 joins at 200" '
                'or "V9 joins at 120 from station with 3000 kg"'
            )
        capacity_kg = float(said["kg"]) if said["kg"] else None
        return cls(said["vehicle"], float(said["minute"]), said["verb"] == "joins", said["site"], capacity_kg)

    def __str__(self) -> str:
        sentence = f"{self.vehicle} {'joins' if self.joins else 'drops out'} at {_plain(self.minute)}"
        return (
            f"{sentence} from {self.site} with {_plain(self.capacity_kg)} kg"
            if self.capacity_kg
            else sentence
        )


def _plain(number: float) -> str:
    """Without an exponent, which the sentence could not be read back with."""
    return f"{number:.9f}".rstrip("0").rstrip(".")
