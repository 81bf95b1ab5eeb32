"""The last mile as tables: the route catalogue, and the day's rounds."""
