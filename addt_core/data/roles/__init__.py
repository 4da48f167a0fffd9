"""The reader's third step: which column is the time, the response, a stress or the unit."""
