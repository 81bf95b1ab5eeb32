"""Epidemic models, their fit to reported cases, and forecasts."""
