"""What the readings say about each oven, with no model's path or relation assumed."""
