"""Contact between elastic bodies, with Coulomb friction and no penalty.

The bodies are linear, so each is factorised once and condensed to a compliance on its contact
surfaces. Only that small dense problem is iterated.
"""
