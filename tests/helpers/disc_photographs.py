"""Photographs of a loaded disc, drawn from Frocht's formulas with none of the product's code."""

from pathlib import Path

import numpy as np
from scipy import ndimage

DIAMETER, FRINGE_VALUE, THICKNESS = 50.0, 12.0, 5.0


def exact_birefringence(x, y, force, tilt=0.0):
    """(σxx - σyy + 2i·σxy)·t/f in the disc, with the load line turned from the y axis."""
    turn = np.exp(1j * np.radians(tilt))
    z, radius = (x + 1j * y) / turn, DIAMETER / 2
    x, y = z.real, z.imag
    upper, lower = (x**2 + (radius - y) ** 2) ** 2, (x**2 + (radius + y) ** 2) ** 2
    sxx = -((radius - y) * x**2 / upper + (radius + y) * x**2 / lower)
    syy = -((radius - y) ** 3 / upper + (radius + y) ** 3 / lower)
    sxy = (radius - y) ** 2 * x / upper - (radius + y) ** 2 * x / lower
    return 2 * force / (np.pi * FRINGE_VALUE) * (sxx - syy + 2j * sxy) * turn**2


def photograph(force, seed=0, size=400, noise=0.04, blur=1.5, gamma=1.0, plane=None, tilt=0.0):
    """Return grey values from 0 to 1, and the function from the model's points to pixels."""
    random = np.random.default_rng(seed)
    centre = size * (0.5 + 0.5j) + complex(*random.uniform(-0.04, 0.04, 2)) * size
    zoom = 0.8 * size / DIAMETER * np.exp(1j * random.uniform(-0.3, 0.3))
    fine = (np.arange(2 * size) - 0.5) / 2
    z = np.conj((fine + 1j * fine[:, None] - centre) / zoom)
    w = exact_birefringence(z.real, z.imag, force, tilt)
    light = np.sin(np.pi * abs(w)) ** 2 * (abs(z) < DIAMETER / 2)
    if plane is not None:
        light *= np.sin(np.angle(w) - np.radians(2 * plane)) ** 2
    spot = complex(*random.uniform(-15, 15, 2))
    light = (0.08 + 0.8 * light) * (0.35 + 0.65 * np.exp(-(abs(z - spot) ** 2) / 900))
    light = ndimage.gaussian_filter(light.reshape(size, 2, size, 2).mean(axis=(1, 3)), blur)

    def to_pixels(points):
        mapped = centre + zoom * (np.asarray(points) @ [1, -1j])
        return np.column_stack([mapped.real, mapped.imag])

    return (light ** (1 / gamma) + random.normal(0, noise, light.shape)).clip(0, 1), to_pixels


def disc_case(force=800, more=""):
    """Write the case of this disc in the current folder, and return its name."""
    Path("disc.toml").write_text(
        f'[geometry]\nkind = "disc"\ndiameter = {DIAMETER}\n[model]\nthickness = {THICKNESS}\n'
        f"[material]\nyoungs_modulus = 3000\npoisson_ratio = 0.35\nfringe_value = {FRINGE_VALUE}\n"
        f"[load]\nforce = {force}\n{more}"
    )
    return "disc.toml"
