"""Whole runs, which read a workspace and change its warehouse."""
