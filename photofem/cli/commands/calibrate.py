"""`photofem calibrate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from photofem.cli.commands.compare import SheetName
from photofem.core.errors import InputError


def command(
    diameter: Annotated[
        str, typer.Option(metavar="LENGTH", help="The disc's; in mm, or with its unit.")
    ],
    path: Annotated[
        Path | None,
        typer.Argument(
            metavar="[READINGS]", help="CSV, TSV or xlsx: load, fringe_order[, uncertainty]."
        ),
    ] = None,
    fringe_value: Annotated[
        str | None,
        typer.Option(metavar="VALUE", help="In place of readings; in N/mm, or with its unit."),
    ] = None,
    orders: Annotated[
        list[str] | None,
        typer.Option(
            "--order",
            metavar="N",
            help="Give the force that shows this order at the centre. Repeatable.",
        ),
    ] = None,
    offset: Annotated[
        bool, typer.Option("--offset", help="Also fit the order at no load.")
    ] = False,
    sheet: SheetName = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Find a fringe value from readings of a loaded disc, or a force from its fringes."""
    from photofem.cli import terminal
    from photofem.compare.disc_readings import calibrate_from
    from photofem.compare.readings import DISC_UNCERTAINTY
    from photofem.core.plain_data.tables import Table
    from photofem.core.rounding import plus_minus
    from photofem.core.units import KGF
    from photofem.optics.calibration import Calibration
    from photofem.report.exports.records import to_json

    across = _number("--diameter", diameter, "mm", above=0)
    asked = [_number("--order", order, "", least=0) for order in orders or ()]
    record: dict[str, Any] = {}
    lines, warnings, table = [], [], None
    if path is not None and fringe_value is None:
        fitted = calibrate_from(path, across, sheet, offset=offset)
        disc, warnings = fitted.calibration, list(fitted.warnings)
        record["readings"] = [
            {"load": r.load, "fringe_order": r.value, "residual": disc.order(r.load) - r.value}
            for r in fitted.readings
        ]
        rows = tuple(
            (f"{r['load']:.5g}", f"{r['fringe_order']:.4g}", f"{r['residual']:+.3f}")
            for r in record["readings"]
        )
        table = Table("", ("load, N", "order", "fitted - read"), rows)
    elif path is None and fringe_value is not None and asked and not (offset or sheet):
        disc = Calibration(across, _number("--fringe-value", fringe_value, "N/mm", above=0))
    else:
        raise InputError(
            "give either a file of readings, to find the fringe value, or --fringe-value and "
            "--order alone, to find a force."
        )
    record["fringe_value"] = {
        "value": disc.fringe_value,
        "uncertainty": disc.uncertainty,
        "unit": "N/mm",
    }
    older = plus_minus(disc.fringe_value * 10 / KGF, disc.uncertainty * 10 / KGF)
    lines.append(
        f"Fringe value: {plus_minus(disc.fringe_value, disc.uncertainty)} N/mm = {older} kgf/cm"
    )
    if offset:
        record["offset"] = {
            "value": disc.offset,
            "uncertainty": disc.offset_uncertainty,
            "unit": "",
        }
        lines.append(f"Order at no load: {plus_minus(disc.offset, disc.offset_uncertainty)}")
    record["forces"] = []
    for order in asked:
        force, spread = disc.force(order, DISC_UNCERTAINTY)
        record["forces"].append(
            {"fringe_order": order, "value": force, "uncertainty": spread, "unit": "N"}
        )
        lines.append(
            f"Force at order {order:g} ± {DISC_UNCERTAINTY:g}: {plus_minus(force, spread)} N = "
            f"{plus_minus(force / KGF, spread / KGF)} kgf"
        )
    if as_json:
        print(to_json(record | {"warnings": warnings}), end="")
    else:
        if table:
            terminal.print_table(table)
        terminal.say("\n".join([*lines, "Each ± is a standard uncertainty."]))
    terminal.warn(warnings)


def _number(option: str, text: str, unit: str, **limits: float) -> float:
    from photofem.cases.schema import Number

    try:
        return Number(unit, **limits).read(text)
    except ValueError as error:
        raise InputError(f"{option} {text}: {error}") from None
