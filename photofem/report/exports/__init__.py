"""Files for other programs: JSON, CSV and VTU."""
