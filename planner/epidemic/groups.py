"""The epidemic split into common and vulnerable people, as the fragility policies need it."""

from dataclasses import dataclass

from planner.records import Floats


@dataclass(frozen=True)
class Groups:
    """Expected course of the two-group model. Axis 0 of every array is (common, vulnerable)."""

    areas: tuple[str, ...]
    shares: Floats
    """[group, area]: the group's share of the people."""
    infections: Floats
    """[group, area, day]: people newly infected, δβSI."""
    deaths: Floats
    """[group, area, day]: deaths from the disease, αI."""
    infectious: Floats
    """[group, area, day]: I."""
    infection_rate: Floats
    """[group, area]: δβN on the plan date. One ill person would infect so many a day if all were alike."""
    death_rate: Floats
    """[group, area]: α, per day."""
    recovery_rate: Floats
    """[group, area]: γμ, per day."""

    def threshold(self) -> Floats:
        """He's threshold per area, Σ share × δβN ÷ (γμ + α). At or under 1 the disease dies out."""
        total: Floats = (self.shares * self.infection_rate / (self.recovery_rate + self.death_rate)).sum(
            axis=0
        )
        return total
