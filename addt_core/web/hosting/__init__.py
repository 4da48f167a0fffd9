"""Running the server, and deciding which requests it answers."""
