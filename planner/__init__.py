"""The mathematics of epirelief: epidemic forecasts, demand, the supply network and dispatch."""

__version__ = "0.1.0"
