"""Last-mile rounds from distribution centres to hospitals."""
