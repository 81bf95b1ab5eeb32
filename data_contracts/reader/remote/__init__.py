"""Sources that are no files: web servers and databases."""
