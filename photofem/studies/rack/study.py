"""The flexspline paper: five steel racks, their teeth ground away, and generated rings."""

from photofem.compare.study import Input, Study
from photofem.studies.rack.cantilevers import cantilevers
from photofem.studies.rack.grinding import grinding
from photofem.studies.rack.models import PAPER, ROOT_RADII, TEST
from photofem.studies.rack.rings import RING_HEIGHT, RING_RIM, rings
from photofem.studies.rack.stiffness import HEIGHT_STEP, LENGTH_STEP, stiffness
from photofem.studies.rack.stresses import stresses


def run() -> Study:
    """Hold the solver against each of the paper's claims."""
    causes, test = cantilevers()
    headline, racks = stiffness(causes)
    parts = (racks, grinding(), test, stresses(), rings())
    return Study(
        "rack",
        "Toothed racks and flexsplines",
        PAPER["source"],
        conclusions=tuple(text for part in parts for text in part.conclusions),
        checks=tuple(check for part in parts for check in part.checks),
        exhibits=tuple(exhibit for part in parts for exhibit in part.exhibits),
        figures=tuple(figure for part in parts for figure in part.figures),
        findings=tuple(text for part in parts for text in part.findings),
        inputs=_inputs(),
        joint=racks.joint,
        headline=headline,
    )


def _inputs() -> tuple[Input, ...]:
    def listed(key: str) -> str:
        return ", ".join(f"{value:g}" for value in TEST[key]) + " mm"

    sizes = f"{TEST['module']:g}, {TEST['width']:g} and {TEST['length']:g} mm"
    return (
        Input("Module, width and cantilever", sizes, "published", "the text"),
        Input("Rims", listed("rims"), "published", "the text"),
        Input("Deflections", listed("deflections"), "published", "the text"),
        Input(
            "Teeth",
            "20°, dedendum 1.25 and height 2.25 modules",
            "derived",
            "a standard hob, as ISO 53 A",
        ),
        Input(
            "Root radius",
            "0.38 modules ({:g} to {:g})".format(*ROOT_RADII),
            "assumed",
            "ISO 53 A; the hob's own tip is not printed",
        ),
        Input("Steel", "E = 210 GPa, ν = 0.3", "assumed", "not printed"),
        Input("Clamp", "rigid, at the middle of a tooth", "assumed", "its place is not printed"),
        Input(
            "Printed effective heights",
            f"±{HEIGHT_STEP / 2:g} modules, evenly spread",
            "assumed",
            f"no uncertainty is printed; they are taken as rounded to {HEIGHT_STEP:g}",
        ),
        Input(
            "Each rack's rim and deflections",
            f"rounded to {LENGTH_STEP:g} mm",
            "assumed",
            "the rims' last digit, and a dial gauge's division",
        ),
        Input(
            "Rings",
            f"rim {RING_RIM:g} and teeth {RING_HEIGHT:g} modules high, bent by a cam",
            "assumed",
            "the paper gives no ring's dimensions",
        ),
        Input("v in (9) and (10)", "rim/module", "assumed", "the paper does not define it"),
    )
