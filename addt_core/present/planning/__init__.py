"""Plans and what they will deliver: in words, tables, charts, JSON and schedules."""
