"""The fit of a model to a picture in which its place is roughly known."""
