"""Tables read the same however they were saved, or are refused with the cause."""

import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

from photofem import InputError, Quantity
from photofem.compare.readings import POINTS, QUANTITIES, point_reading, quantity_reading
from photofem.core.limits import TABLE_ROWS
from photofem.formats.tables.numerals import read_numeral
from photofem.formats.tables.rows import read_table

CLEAN = "x,y,fringe_order,uncertainty\n0,-2.5,2.125,0.1\n10,0,1.5,\n"
EXPECTED = [0, -2.5, 2.125, 0.1, 10, 0, 1.5, 0.2]
RUSSIAN = "Опыт № 3\n\nХ, мм;У, мм;Порядок полосы;Неопределённость\n0;-2,5;2,125;0,1\n10;0;1,5;\n"
KNOWN = {"root.peak_stress": Quantity.exact(1, "MPa"), "root.gradient": Quantity.exact(1, "1/mm")}


@pytest.fixture
def read(tmp_path):
    def numbers(content, sheet=None):
        path = tmp_path / "мои данные.csv"
        if isinstance(content, Workbook):
            content.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        table = read_table(path, (QUANTITIES, POINTS), sheet)
        if table.layout == QUANTITIES:
            found = [quantity_reading(row, KNOWN) for row in table.rows]
            return [number for m in found for number in (m.value, m.uncertainty)]
        found = map(point_reading, table.rows)
        return [number for m in found for number in (*m.at, m.value, m.uncertainty)]

    return numbers


def workbook(*rows):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    return book


SAVED = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")},
    "cp1251": RUSSIAN.encode("cp1251"),
    "cp1252": "Maß für µ\nx (µm);y (µm);order;±\n0;-2500;2,125;0,1\n10000;0;1,5\n".encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "tabs and decimal commas": CLEAN.replace(",", "\t").replace(".", ","),
    "excel's hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "quoted commas": 'x,y,fringe_order,u\n0,"-2,5","2,125","0,1"\n10,0,"1,5",\n',
    "capitals": "X (MM),Y (Mm),FRINGE ORDER,Uncertainty\n0,-2.5,2.125,0.1\n10,0,1.5,\n",
    "spaces and blank rows": "\n,,,\n" + CLEAN.replace(",", " , ").replace("\n", " \n\n,,,\n"),
    "a title that names the columns": "x, y, fringe order\n" + CLEAN,
    "units in brackets": "x [cm],y / m,order,u\n0,-0.0025,2.125,0.1\n1,0,1.5,-\n",
    "units as suffixes": "x_cm,y_cm,order,u\n0,−0.25,2.125,±0.1\n1,0,1.5,\n",
    "units in words": "x in cm,y in cm,order,± uncertainty\n0,-0.25,2.125,0.1\n1,0,1.5,\n",
    "another russian word": RUSSIAN.replace("Неопределённость", "Погрешность"),
    "a row of units": "x,y,order,u\ncm,(cm),-,\n0,-0.25,2.125,0.1\n1,0,1.5,\n",
    "a column of units": "x,y,unit,order,u\n0,-2.5,mm,2.125,0.1\n1,0,cm,1.5,\n",
    "other columns": "#,N,order,note,u,y,x\n#1,1,2.125,a,0.1,-2.5,0\n# no\n#2,2,1.5,,,0,10\n",
    "a repeated header": CLEAN.replace("10,0", "x,y,fringe_order,uncertainty\n10,0"),
    "xlsx": workbook(
        ["Run 3"],
        [],
        [None, "X", "Y", "Order", "u"],
        [None, 0, -2.5, 2.125, 0.1],
        [None, 10, 0, "1,5"],
    ),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_form_gives_the_clean_numbers(read, form):
    assert read(SAVED[form]) == pytest.approx(EXPECTED)


@pytest.mark.parametrize(
    "text",
    [
        "quantity,value,unit,uncertainty\nroot.peak_stress,100,kgf/cm²,10",
        "QUANTITY;VALUE (KGF/CM2);UNCERTAINTY (%)\nROOT.PEAK_STRESS;100;10",
        "quantity,value,uncertainty\nroot.peak stress,100 кгс/см²,0.980665 mpa",
        "quantity;value;unit;uncertainty\nroot.peak_stress;9 806,65;kPa;10%",
        "quantity,value,uncertainty\nroot.peak_stress,9.80665,9.80665E-1",
    ],
)
def test_units_reach_the_value_and_its_uncertainty(read, text):
    assert read(text) == pytest.approx([9.80665, 0.980665])


def test_a_reciprocal_unit_and_the_default_uncertainty(read):
    assert read("quantity,value\nroot.gradient,7 1/cm") == pytest.approx([0.7, 0.035])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("0,0,2\n", "no header found"),
        ("x,y,fring\n0,0,2\n", "row 1: no column 'fringe_order'"),
        ("x y order\n0 0 2\n", "commas, semicolons or tabs"),
        ("x,y,order\n", "no readings"),
        ("x,y,order\n0,0,2,5\n", "row 2: there are more cells.*semicolons"),
        ("x,y,order\n\n0,,2\n", "row 3: y: the cell is empty"),
        ("x,y,order\n0,0,nan\n", "row 2: fringe_order: 'nan' is not a number"),
        ("x,y,order\n0,0,2 1/2\n", "not a number"),
        ("x,y,order\n0,0,2-3\n", "not a number"),
        ("x,y,order\n0,0,1e999\n", "too large"),
        ("x,y,order\n0,0,2\n#N/A,0,2\n", "row 3: x"),
        ("x,y,order\n0,0,-2\n", "negative"),
        ("x,y,order,u\n0,0,2,-1\n", "uncertainty: it is negative"),
        ("x\ty\torder\n1,250\t0\t2\n", "row 2: x: '1,250' is ambiguous"),
        ("x;y;order\n1.250;0;2,5\n", "ambiguous"),
        ("x,y,order,uncertanty\n0,0,2,1\n", "Did you mean 'uncertainty'"),
        ("x,y,X,order\n0,0,1,2\n", "both name"),
        ("x (cm),y,order\n0,0,2\n", "only one of x and y"),
        ("x (px),y (px),order\n0,0,2\n", "not a known unit"),
        ('x,y,order,note\n0,0,2,"a\n1,1,3,b\n', "row 2: a quote"),
        ("quantity,value,x,y,order\na,1,0,0,2\n", "two layouts"),
        ("quantity,value\nroot.peak_stres,1\n", "row 2: .*Did you mean 'root.peak_stress'"),
        ("quantity,value,unit\nroot.peak_stress,1,mm\n", "wrong kind of unit"),
        ("quantity,value,unit\nroot.peak_stress,10,5\n", "row 2"),
        ("quantity,value (MPa),unit\nroot.peak_stress,1,psi\n", "both 'MPa' and 'psi'"),
        pytest.param("x,y,order\n" + "0,0,1\n" * TABLE_ROWS, "limit", id="long"),
        (b"\xd0\xcf\x11\xe0", "Save it as .xlsx"),
        (b"PK\x03\x04 cut short", "damaged"),
        (workbook(["x", "y", "order"], [0, 0, datetime.date(2020, 5, 1)]), "row 2: .*not a number"),
        (workbook(["x", "y", "order", "u"], [0, 0, 2, "=C2/10"]), "row 2: uncertainty"),
    ],
)
def test_what_cannot_be_read_safely_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("text", "warned"),
    [
        ("x,y,order,u\n0,0,3,47\n", True),
        ("x,y,order,note\n0,0,3,47\n", True),
        ("quantity,value,uncertainty\nroot.peak_stress,-10,16\n", True),
        ("x,y,order,u\n0,0,3,1\n1,0,2.5,1\n", False),
        ("x,y,order,u\n0,0,3\n", False),
        ("x;y;order;u\n0;0;3;1\n", False),
    ],
)
def test_a_decimal_comma_that_fills_a_spare_column_is_not_read_silently(tmp_path, text, warned):
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    notes = read_table(tmp_path / "a.csv", (QUANTITIES, POINTS)).notes
    assert any("two whole numbers" in note for note in notes) == warned


def test_a_percentage_cell_and_the_choice_of_sheet(read):
    book = workbook(["x", "y", "order", "u"], [0, 0, 4, 0.1])
    book.active["D2"].number_format = "0%"
    book.create_sheet("Notes", 0).append(["nothing here"])
    assert read(book) == pytest.approx([0, 0, 4, 0.4])
    book.copy_worksheet(book["Sheet"])["C2"] = 2
    with pytest.raises(InputError, match="--sheet"):
        read(book)
    assert read(book, "Sheet Copy") == pytest.approx([0, 0, 2, 0.2])


@given(st.integers(-(10**10), 10**10), st.sampled_from([",.", ".,", " ,", "\u00a0,", "'."]))
def test_grouped_digits_keep_their_value(hundredths, marks):
    text = f"{hundredths / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert read_numeral(text, set()) == (hundredths / 100, "")


@pytest.mark.parametrize(
    ("title", "header", "warned"),
    [
        ("Coordinates in cm", "x,y", True),
        ("Координаты в см", "x,y", True),
        ("Coordinates in cm", "x_cm,y_cm", False),
        ("Disc of 50 mm", "x,y", False),
    ],
)
def test_a_unit_that_is_only_in_the_title_is_pointed_out(tmp_path, title, header, warned):
    (tmp_path / "a.csv").write_text(f"{title}\n{header},order\n0.5,1,2\n", encoding="utf-8")
    assert (
        any("title" in note for note in read_table(tmp_path / "a.csv", (POINTS,)).notes) == warned
    )
