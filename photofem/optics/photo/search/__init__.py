"""Where a part lies in a picture, found with no knowledge of its load or of the optics."""
