"""The simulation studies behind docs/validation.md. Run `python tasks.py validate`."""
