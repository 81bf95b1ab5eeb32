"""The multi-day supply network: who gets what, from where, on which vehicle."""
