"""Figures, pages and exported files, made from what is solved already."""
