"""Tables of readings, from CSV, TSV and xlsx files."""
