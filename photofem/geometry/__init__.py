"""Named outlines of exact curves, the parts built from them, and their meshes."""
