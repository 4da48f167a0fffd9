"""The dashboard: everything that knows Dash, apart from the pages themselves."""
