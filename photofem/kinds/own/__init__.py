"""The user's own shape: typed in, drawn or meshed."""
