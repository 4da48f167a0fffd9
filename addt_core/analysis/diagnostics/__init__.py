"""Checks of a fit's assumptions, each with a verdict in one sentence and an exhibit."""
