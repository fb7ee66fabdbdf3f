"""Contact between elastic bodies, with Coulomb friction and no penalty.

The bodies are linear, so each is factorised once and condensed to a compliance on its contact
surfaces. Only that small dense problem is iterated.

A *knot* is a point at which the contact force, the Lagrange multiplier, is an unknown. A *zone* is
a run of knots that are pressed or stuck, and a *border* is one of its ends. The *seam* is the line
or arc on which the mortar method projects two surfaces. A *scout* is a solve of low order, which
only finds the borders so that the mesh can be graded towards them.
"""
