"""Carrying stresses from a model to a part of the same shape."""


def stress_scale(force_scale: float, length_scale: float, thickness_scale: float) -> float:
    """Return σ_part/σ_model = k_F/(k_l·k_t), where each k is the part's over the model's.

    Young's modulus plays no part. For a body of revolution k_t = k_l.

    >>> stress_scale(30, 0.5, 2)
    30.0
    """
    return force_scale / (length_scale * thickness_scale)
