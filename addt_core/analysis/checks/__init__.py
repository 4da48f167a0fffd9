"""Checks that put a warning on a study, a fit or an answer."""
