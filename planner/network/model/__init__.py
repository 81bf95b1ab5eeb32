"""The problem as a linear programme: variables, constraints and goals."""
