"""Limits on sweeps and searches, all well above real use."""

DESIGNS = 100_000
VARIED_KEYS = 20
JOBS = 256
