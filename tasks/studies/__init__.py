"""Runs that compare forecasts, policies or scenarios."""
