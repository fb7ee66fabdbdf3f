"""What every layer shares: errors, limits, units, safe files, and results as plain data."""
