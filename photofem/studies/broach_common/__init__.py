"""What the two broach studies are made of."""
