"""From a file to a validated Study: cells, table, layout, roles, units."""
