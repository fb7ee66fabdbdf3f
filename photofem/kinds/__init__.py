"""The kinds of case: a folder for each family of parts, and the registry that finds them."""
