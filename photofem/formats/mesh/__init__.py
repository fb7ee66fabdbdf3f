"""Mesh files: from cells and groups to bodies with named, curved edges."""
