"""The work of the app, which is done in worker processes. Each task returns plain data."""
