"""The parts of the Thermal index page."""
