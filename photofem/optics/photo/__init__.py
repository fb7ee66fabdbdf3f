"""From a photograph back to fringe orders."""
