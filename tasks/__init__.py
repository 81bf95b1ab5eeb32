"""Stages, whole runs, studies, the audit and the report. Nothing here imports Prefect."""
