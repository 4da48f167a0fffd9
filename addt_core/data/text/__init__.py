"""What a cell or a heading says: numbers, dates, units and laboratories' words."""
