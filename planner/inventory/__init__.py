"""Stock as dated lots, and how it moves."""
