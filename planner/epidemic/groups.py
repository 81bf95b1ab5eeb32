"""The epidemic split into common and vulnerable people, as the fragility policies need it."""

from dataclasses import dataclass

from planner.records import Floats


@dataclass(frozen=True)
class Groups:
    """Expected course of the two-group model. Axis 0 of every array is (common, vulnerable)."""

    areas: tuple[str, ...]
    infections: Floats
    """[group, area, day]: people newly infected, δβSI."""
    deaths: Floats
    """[group, area, day]: deaths from the disease, αI."""
    infectious: Floats
    """[group, area, day]: I."""
    infection_rate: Floats
    """[group, area]: δβN on the plan date, per day."""
    death_rate: Floats
    """[group, area]: α, per day."""
    recovery_rate: Floats
    """[group, area]: γμ, per day."""

    def threshold(self, infection_factor: Floats | float = 1.0, death_factor: Floats | float = 1.0) -> Floats:
        """He's threshold per area, with the two rates scaled. At or under 1 the disease dies out."""
        leaving = self.recovery_rate + self.death_rate * death_factor
        total: Floats = (self.infection_rate * infection_factor / leaving).sum(axis=0)
        return total
