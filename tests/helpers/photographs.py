"""Synthetic photographs with their truth. The optics use none of the product's code.

    shot = Shot.random(7, "ring", light="green")   # Any field of Shot may be fixed.
    shot.save("ring.jpg"), shot.pixels(), shot.factor, shot.peaks, shot.homography, shot.order()
    shot.stepped("ten"), shot.series([50, 100], full=100, tare=10), Shot.ideal("disc")

Light is traced by Jones calculus at each wavelength of the lamp, and summed into the three channels
of a camera. Under a coloured lamp the case's fringe value holds for that lamp, as after a
calibration; under white light it holds at 546.1 nm.
"""

import io
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from jones import LAMPS, STEPS, response
from photographed_parts import SHAPES, case_tables, part
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

# The polariser, the two quarter-wave plates and the analyser, in degrees from the bench's x axis.
_PLANE = [(90 + a, None, None, a) for a in (0, 22.5, 45, 67.5)]
_CIRCULAR = [(135, 45, 90), (135, 45, 0), (135, 0, 0), (135, 45, 45), (45, 0, 0), (45, 135, 45)]
_WANG = [(0, 45), (0, 135), (0, 0), (45, 45), (90, 90), (135, 135)]
SEQUENCES = {
    "ten": _PLANE + [(90, *setting) for setting in _CIRCULAR],
    "six": [(90, 135, *setting) for setting in _WANG],
}
_FINEST = 1500  # Pixels; a larger picture is enlarged from one of this size before it gets noise.


@dataclass(frozen=True)
class Shot:
    """Everything that decides a photograph. The defaults are a faultless bench."""

    shape: str
    seed: int = 0
    factor: float = 1.0  # The part's load over the case's.
    variant: str | None = None  # "fillet" or "load": the part is not the case's.
    edge_stress: float = 0.0  # Fringes locked in along the edge; tension is positive.
    edge_depth: float = 0.8  # mm in which they fall to 1/e.
    polariscope: str = "circular-dark"  # Or circular-light, plane.
    plane_angle: float = 0.0  # Of the polariser, from the model's x axis.
    setting: tuple | None = None  # A row of SEQUENCES, in place of those two.
    sense: int = 1  # -1 if the bench's angles run clockwise in the picture.
    hand: int = 1  # -1 if the plates' fast and slow axes are exchanged.
    light: str = "green"
    bandwidth: float = 1.0  # nm, the standard deviation of a coloured lamp.
    warmth: float = 0.0  # Of white light: 0 is daylight and 1 a filament.
    channel_shift: float = 0.0  # nm by which the camera's filters differ from the usual.
    dispersion: float = 0.0  # Of the stress-optic coefficient, from 546 to 450 nm.
    plate_error: float = 0.0  # Share by which the plates miss a quarter wave.
    misalignment: float = 0.0  # Degrees, the standard deviation of each element's angle.
    size: int = 800  # The longer side.
    zoom: float = 0.0  # 0 shows the whole part and 1 its close-up.
    turn: float = 0.0  # Degrees anticlockwise.
    mirrored: bool = False
    tilt: float = 0.0  # Degrees between the camera's axis and the part's normal.
    shift: float = 0.0  # Off centre, as a share of the picture.
    uneven: float = 0.0  # The light falls by about this share across the picture.
    stray: float = 0.01  # Light that no setting puts out.
    shadow: float = 0.0  # Width of the dark band inside the edge, in pixels of 800.
    glint: float = 0.0  # Light that the edge scatters.
    scratches: int = 0
    clamps: bool = False
    lettering: bool = False
    blur: float = 0.7  # Pixels of 800.
    exposure: float = 0.9  # Over 1 saturates.
    gamma: float = 1.0  # 0 is the sRGB curve.
    noise: float = 0.003
    jpeg: int | None = None  # Its quality.
    detail: int = 1600  # Pixels along the part, on which its field is kept.

    @classmethod
    def ideal(cls, shape, **fixed):
        """Return a small, faultless shot."""
        return cls(shape, **{"size": 400, "detail": 600} | fixed)

    @classmethod
    def random(cls, seed, shape=None, **fixed):
        """Return a shot with the faults of a real one. Fixing one field changes no other."""
        shape = shape or list(SHAPES)[seed % len(SHAPES)]
        random = np.random.default_rng([seed, 0])
        between, chance = random.uniform, lambda share: bool(random.random() < share)
        light = str(random.choice(list(LAMPS), p=[0.35, 0.25, 0.15, 0.25]))
        light = fixed.get("light", light)
        benches = ["circular-dark", "circular-light", "plane"]
        drawn = {
            "factor": np.exp(between(-0.45, 0.35)) * (0.75 if light == "white" else 1),
            "polariscope": str(random.choice(benches, p=[0.5, 0.3, 0.2])),
            "plane_angle": between(15, 75),
            "sense": int(random.choice([1, -1])),
            "hand": int(random.choice([1, -1])),
            "light": light,
            "bandwidth": between(1, 9),
            "warmth": between(0, 1),
            "channel_shift": between(-8, 8),
            "dispersion": between(0, 0.06),
            "plate_error": between(-0.1, 0.1),
            "misalignment": between(0, 1),
            "size": int(between(700, 1200)),
            "zoom": max(between(0.4, 1) * chance(0.6), SHAPES[shape].least_zoom),
            "turn": between(-8, 8) + 90 * int(random.integers(4)) + between(0, 90) * chance(0.25),
            "mirrored": chance(0.3),
            "tilt": between(0, 12) * chance(0.7),
            "shift": between(0, 0.05),
            "uneven": between(0.1, 0.6),
            "stray": between(0.005, 0.05),
            "shadow": between(0.5, 3.5),
            "glint": between(0, 0.3),
            "scratches": int(random.integers(12)),
            "clamps": chance(0.7),
            "lettering": chance(0.4),
            "blur": between(0.6, 1.8),
            "exposure": between(0.6, 1) + between(0.3, 1) * chance(0.35),
            "gamma": float(random.choice([0, 0, 2.2, 1.8, 1])),
            "noise": between(0.003, 0.02),
            "jpeg": int(between(60, 96)) * chance(0.75) or None,
        }
        return cls(shape, seed, **drawn | fixed)

    def stepped(self, steps, flicker=0.0):
        """Return the "six" or "ten" shots. Their exposures scatter by the share `flicker`."""
        gains = np.exp(flicker * self._random(1).standard_normal(10))
        return [
            replace(self, setting=setting, exposure=self.exposure * gain)
            for setting, gain in zip(SEQUENCES[steps], gains, strict=False)
        ]

    def series(self, loads, full, tare=0.0):
        """Return a shot for each load. The case's load is `full`; `tare` is added to each."""
        return [replace(self, factor=self.factor * (load + tare) / full) for load in loads]

    @property
    def case(self):
        """The tables of the case that the user would write."""
        return case_tables(self.shape)

    @property
    def part(self):
        return part(self.shape, self.variant, self.detail)

    @property
    def peaks(self):
        """The true value of each `.fringe_order`, without any locked-in stress."""
        return {name: self.factor * order for name, order in self.part.peaks.items()}

    @cached_property
    def homography(self):
        """The matrix from (x, y, 1) in mm to (column, row, 1); pixels' centres are whole."""
        random, whole = (
            self._random(2),
            np.reshape(part(self.shape, None, self.detail).bounds, (2, 2)),
        )
        box = whole + self.zoom * (np.reshape(SHAPES[self.shape].close_up, (2, 2)) - whole)
        c, s = np.cos(np.radians(self.turn)), np.sin(np.radians(self.turn))
        flat = np.array([[c, -s], [-s, -c]]) * [-1 if self.mirrored else 1, 1]
        towards, aside = np.exp(2j * np.pi * random.random(2))
        axis, tilt = np.array([towards.real, towards.imag]), np.radians(self.tilt)
        matrix = np.eye(3)
        matrix[:2, :2] = (np.eye(2) + (np.cos(tilt) - 1) * np.outer(axis, axis)) @ flat
        matrix[2, :2] = np.sin(tilt) * axis @ flat / (3 * np.ptp(box, axis=0).max())
        matrix[:, 2] -= matrix[:, :2] @ box.mean(axis=0)
        frame = np.array(self.frame[::-1])
        scale = 0.88 * min(frame / (abs(flat) @ np.ptp(box, axis=0)))
        centre = (frame - 1) / 2 + self.shift * frame * [aside.real, aside.imag]
        return np.array([[scale, 0, centre[0]], [0, scale, centre[1]], [0, 0, 1]]) @ matrix

    @property
    def frame(self):
        """Rows and columns. The camera is held upright for a part that is tall in the picture."""
        x1, y1, x2, y2 = part(self.shape, None, self.detail).bounds
        tall = (y2 - y1 > 1.2 * (x2 - x1)) == (abs(np.cos(np.radians(self.turn))) > 0.707)
        return (self.size, self.size * 2 // 3)[:: 1 if tall else -1]

    def to_pixels(self, points):
        """Return (column, row) of the model's points."""
        mapped = np.asarray(points) @ self.homography[:, :2].T + self.homography[:, 2]
        return mapped[..., :2] / mapped[..., 2:]

    def birefringence_at(self, x, y):
        """Return the true n·exp(2iθ) at the model's points, and their depth below the edge."""
        at = self.part.at
        w, depth = (at(x, y, 0) + 1j * at(x, y, 1)) * np.float32(self.factor), at(x, y, 2)
        if self.edge_stress:
            locked = self.edge_stress * np.exp(-depth.clip(0) / self.edge_depth)
            w += locked * (at(x, y, 3) + 1j * at(x, y, 4))
        return w, depth

    def order(self):
        """Return the true order at each pixel of the picture; NaN off the part."""
        w, depth = self.birefringence_at(*self._points(self.frame))
        return np.where(depth > 0, abs(w), np.nan)

    def pixels(self):
        """Return the picture as bytes (rows, columns, 3), after any JPEG compression."""
        return np.asarray(Image.open(io.BytesIO(self._file())))

    def save(self, path):
        """Write the picture, as JPEG or PNG whatever the name, and return the path."""
        Path(path).write_bytes(self._file())
        return path

    def _random(self, *stream):
        return np.random.default_rng([self.seed, *stream])

    def _points(self, frame):
        rows, columns = (
            (np.arange(n, dtype=np.float32) + 0.5) * (full / n) - 0.5
            for n, full in zip(frame, self.frame, strict=True)
        )
        inverse = np.linalg.inv(self.homography).astype(np.float32)
        x, y, z = (a * columns + b * rows[:, None] + c for a, b, c in inverse)
        return x / z, y / z

    def _file(self):
        light = self._scene() * np.float32(self.exposure)
        random = self._random(3, int(1e6 * self.factor), *(int(a or 0) for a in self.setting or ()))
        channels = []
        for channel in np.moveaxis(light, -1, 0):
            value = ndimage.gaussian_filter(channel, self.blur * max(channel.shape) / 800)
            if value.shape != self.frame:
                value = np.array(Image.fromarray(value).resize(self.frame[::-1], Image.BICUBIC))
            grain = random.standard_normal(self.frame, np.float32)
            value = (value + self.noise * np.sqrt(abs(value) + 0.01) * grain).clip(0, 1)
            if self.gamma:
                value **= 1 / self.gamma
            else:
                value = np.where(
                    value < 0.0031308, 12.92 * value, 1.055 * value ** (1 / 2.4) - 0.055
                )
            channels.append((255 * value + 0.5).astype(np.uint8))
        file, image = io.BytesIO(), Image.fromarray(np.dstack(channels))
        image.save(file, "JPEG" if self.jpeg else "PNG", quality=self.jpeg, compress_level=1)
        return file.getvalue()

    def _scene(self):
        """Return the light that reaches each pixel, in three channels."""
        frame = tuple(round(n * min(1, _FINEST / self.size)) for n in self.frame)
        x, y = self._points(frame)
        pitch = float(np.hypot(np.diff(x[0]), np.diff(y[0])).mean())
        w, depth = self.birefringence_at(x, y)
        cover = (depth / pitch + 0.5).clip(0, 1)
        table, lamp = response(self, self._elements())
        on = cover > 0
        light = np.empty((*frame, 3), np.float32)
        light[:] = table[0, 0]
        order = abs(w)
        c, s = (component[on] / (order[on] + 1e-12) for component in (w.real, w.imag))
        terms = np.stack([np.ones_like(c), c, s, c * c, s * s, c * s], axis=1)
        rows = table[np.minimum(order[on] * STEPS + 0.5, len(table) - 1).astype(int)]
        # A pixel averages the fringes that it cannot resolve.
        crowded = np.hypot(*np.gradient(order))[on, None]
        sharp = np.exp(-(np.minimum(crowded / 0.45, 3) ** 4))
        passed = sharp * np.einsum("pt,ptc->pc", terms, rows) + (1 - sharp) * (
            terms @ table.mean(0)
        )
        light[on] += cover[on, None] * (0.9 * passed + 0.012 * lamp - light[on])

        random = self._random(4)
        u, v = np.linspace(-1, 1, frame[1], dtype="f4"), np.linspace(-1, 1, frame[0], dtype="f4")
        phase, (a, b) = random.uniform(0, 7, 4).tolist(), random.uniform(-0.7, 0.7, 2).tolist()
        ripple = np.cos(2.5 * u + phase[0]) * np.cos(2.5 * v[:, None] + phase[1])
        # The side walls hide more of some edges than of others.
        width = self.shadow * pitch * max(frame) / 800 * (1 + 0.5 * ripple) + 1e-6
        wall = cover * ((width - depth) / pitch + 0.5).clip(0, 1) * (self.shadow > 0)
        sparkle = self.glint * (
            0.6 + 0.4 * np.cos(9 * u + phase[2]) * np.cos(7 * v[:, None] + phase[3])
        )
        marks, opaque = self._marks(frame, x, y, pitch)
        veil = np.maximum(0.85 * wall, 0.6 * marks * cover)
        light += veil[..., None] * (np.maximum(sparkle, 0.35 * marks)[..., None] * lamp - light)
        light *= 1 - 0.97 * opaque[..., None]
        fall = 0.6 * ((u - a) ** 2 + (v[:, None] - b) ** 2) + 0.15 * (1 + ripple)
        return (light + self.stray * lamp) * np.exp(-self.uneven * fall)[..., None]

    def _marks(self, frame, x, y, pitch):
        """Return the cover of scratches and dust, and that of clamps and lettering."""
        random, size = self._random(5), np.array(frame[::-1])
        scratched, written = Image.new("L", tuple(size)), Image.new("L", tuple(size))
        pen = ImageDraw.Draw(scratched)
        for _ in range(self.scratches):
            start, (run, bend) = random.random(2) * size, random.normal(0, 0.1, (2, 2)) * size
            t = np.linspace(0, 1, 12)[:, None]
            line = start + run * t + 0.2 * bend * t**2
            pen.line(
                line.ravel().tolist(), int(random.integers(90, 256)), int(random.integers(1, 3))
            )
            for speck in random.random((3, 2)) * size:
                pen.ellipse([*speck, *(speck + random.uniform(1, 5))], 255)
        if self.lettering:
            font, random = ImageFont.load_default(max(frame) / 28), self._random(6)
            x1, y1, x2, y2 = SHAPES[self.shape].close_up
            on_part = self.to_pixels(random.uniform([x1, y1], [x2, y2])) * size[0] / self.frame[1]
            for place, words in ((on_part, "PC 6 B"), (size * [0.12, 0.94], "No. 14")):
                ImageDraw.Draw(written).text(tuple(place), words, 230, font, "mm", stroke_width=1)
        opaque = np.asarray(written, np.float32) / 255
        if self.clamps:
            gaps = [
                np.minimum(np.minimum(x - x1, x2 - x), np.minimum(y - y1, y2 - y))
                for x1, y1, x2, y2 in SHAPES[self.shape].grips
            ]
            for (px, py), force in self.part.forces:
                fx, fy = (np.array(force) / np.hypot(*force)).tolist()
                behind, aside = (px - x) * fx + (py - y) * fy, abs((x - px) * fy - (y - py) * fx)
                if self.part.at(np.array([px - 2 * fx]), np.array([py - 2 * fy]), 2)[0] < 0:
                    anvil = np.minimum(
                        np.minimum(behind + 0.8 - 0.4 * aside, 5 - aside), 14 - behind
                    )
                    gaps.append(anvil)
            for gap in gaps:
                opaque = np.maximum(opaque, (gap / pitch + 0.5).clip(0, 1), dtype=np.float32)
        return np.asarray(scratched, np.float32) / 255, opaque

    def _elements(self):
        """Return the angles of the four elements from the model's x axis, in radians."""
        if self.setting:
            flip = -1 if self.mirrored else 1
            angles = [a if a is None else flip * (self.sense * a - self.turn) for a in self.setting]
        elif self.polariscope == "plane":
            angles = [self.plane_angle, None, None, self.plane_angle + 90]
        else:
            last = 90 * (self.polariscope == "circular-light")
            angles = [self.plane_angle + a for a in (90, 135, 45, last)]
        random = self._random(7, *(int(a or 0) for a in self.setting or ()))
        errors = self.misalignment * random.standard_normal(4)
        return [a if a is None else np.radians(a + e) for a, e in zip(angles, errors, strict=True)]
