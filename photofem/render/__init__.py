"""Pictures, reports and exported files."""
