"""The stages that make a plan, one to a file. `pipeline.py` holds their order."""
