"""Closed forms and the papers' formulas, with no mesh."""
