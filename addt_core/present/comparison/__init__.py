"""A comparison as sentences, tables, exhibits, JSON and text."""
