"""A wedge between two jaws."""
