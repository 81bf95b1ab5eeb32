"""Lanes and roads estimated from coordinates, where the user gives none."""
