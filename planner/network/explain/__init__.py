"""Explains a plan: its rows, its costs, and why anyone runs short."""
