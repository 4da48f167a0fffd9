"""The charts and tables that every fit gets."""
