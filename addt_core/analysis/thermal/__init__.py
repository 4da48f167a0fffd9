"""The thermal index, the relative index, and whether a test supports them."""
