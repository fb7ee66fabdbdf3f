"""Phase stepping: the fringe order and the isoclinic angle from a set of pictures alone."""
