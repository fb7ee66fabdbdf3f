"""A direct solver for sums of dense element matrices."""
