"""A polariscope by Jones calculus, summed over a lamp's spectrum into a camera's channels."""

import numpy as np

LAMPS = {"green": 546.1, "yellow": 589.3, "red": 632.0, "white": 546.1}
STEPS = 128  # Rows of the table to a fringe.


def response(shot, angles):
    """Return the light by order, term in θ and channel, and the lamp's own colour.

    `angles` are those of the polariser, the two plates (None if absent) and the analyser.
    The part's Jones matrix is cos(δ/2) + i·sin(δ/2)·(Z·cos 2θ + X·sin 2θ), with Pauli's Z and
    X. So the light is a sum of terms in 1, cos 2θ, sin 2θ and their three products.
    """
    nominal = LAMPS[shot.light]
    if shot.light == "white":
        waves = np.arange(410.0, 700, 5)
        power = np.exp(shot.warmth * (waves - 550) / 130)
    else:
        spread = np.linspace(-2.5, 2.5, 11)
        waves, power = nominal + shot.bandwidth * spread, np.exp(-(spread**2) / 2)
    centres, widths = np.array([605, 538, 462]) + shot.channel_shift, np.array([30, 36, 28])
    # A calibration under a coloured lamp takes in any tilt that the filters give its spectrum.
    seen = waves[:, None] if shot.light == "white" else nominal
    weights = power[:, None] * (np.exp(-(((seen - centres) / widths) ** 2) / 2) + 0.02)
    weights /= weights.sum(axis=0) if shot.light == "white" else weights.sum(axis=0).max()
    ratio = nominal / waves * (1 + shot.dispersion * ((nominal / waves) ** 2 - 1) / 0.473)

    z, x = np.diag([1.0, -1.0]), np.array([[0.0, 1.0], [1.0, 0.0]])
    eighth = (shot.hand * np.pi / 4 * (1 + shot.plate_error) * nominal / waves)[:, None, None]
    polariser, first, second, analyser = angles
    first, second = (
        np.eye(2) + 0 * eighth
        if a is None
        else np.cos(eighth) * np.eye(2)
        + 1j * np.sin(eighth) * (z * np.cos(2 * a) + x * np.sin(2 * a))
        for a in (first, second)
    )
    before = first @ [np.cos(polariser), np.sin(polariser)]
    after = np.array([np.cos(analyser), np.sin(analyser)]) @ second
    a, b, c = (np.einsum("wi,ij,wj->w", after, m, before) for m in (np.eye(2), 1j * z, 1j * x))
    half = np.pi * np.arange(0, 40, 1 / STEPS)[:, None] * ratio
    cos, sin = np.cos(half), np.sin(half)
    terms = [
        (cos * cos, a, a),
        (2 * cos * sin, a, b),
        (2 * cos * sin, a, c),
        (sin * sin, b, b),
        (sin * sin, c, c),
        (2 * sin * sin, b, c),
    ]
    table = [(size * (p.conj() * q).real) @ weights for size, p, q in terms]
    return np.stack(table, axis=1).astype(np.float32), weights.sum(axis=0).astype(np.float32)
