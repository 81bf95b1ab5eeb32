"""The mathematics of epirelief: epidemic forecasts, demand, the supply network and dispatch."""

__version__ = "0.2.0"
