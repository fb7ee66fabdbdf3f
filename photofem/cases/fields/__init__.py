"""What is taken from a case's solved fields: hot spots, fringes and sampled values."""
