"""The journeys, the uploads and the downloads, with the tasks done in this process."""

import asyncio
import io
import shlex
import zipfile
from types import SimpleNamespace
from unittest import mock

import ezdxf
import h5py
import meshio
import numpy as np
import pytest

from photofem.api.answers.base import Answer
from photofem.api.editing.draft import every
from photofem.api.new import template_text
from photofem.app import lanes
from photofem.app.session import Session
from photofem.app.tasks.opening import from_drop
from photofem.app.tasks.packing import command
from photofem.app.wording import for_the_page
from photofem.core import limits
from photofem.core.errors import InputError
from photofem.core.worker import Failure

SQUARE = "*NODE\n1,0,0\n2,10,0\n3,10,10\n4,0,10\n"
CELLS = "*ELEMENT,TYPE=CPS4\n1,1,2,3,4\n"


class User:
    """Acts on a session, and waits until it has caught up."""

    def __init__(self, session, loop):
        self.session, self.wait = session, loop.run

    def act(self, *words):
        self.wait(self.session.act(*words))
        self.wait(self.session.journey.settled())

    def drop(self, files):
        async def chunks(content):
            yield content.encode() if isinstance(content, str) else content

        async def each():
            for name, content in files.items():
                yield name, chunks(content)

        refusal = self.wait(self.session.receive(each()))
        self.wait(self.session.journey.settled())
        return refusal

    def attach(self, what, *edges):
        for number, edge in enumerate(edges):
            self.act("click", [0, 0, 0], 0, edge, number > 0)
        self.act("attach", what)

    def __getitem__(self, key):
        return self.session.state[key]

    @property
    def tables(self):
        return self.session.journey.draft.tables

    def run_download(self, cli, folder):
        """Unpack the downloaded case, and run the command that its first lines give."""
        name, content = self.wait(self.session.download("case"))
        zipfile.ZipFile(io.BytesIO(content)).extractall(folder)
        line = (folder / name).with_suffix(".toml").read_text(encoding="utf-8").splitlines()[1]
        with mock.patch.object(Answer, "save"):
            return cli(*shlex.split(line)[2:])


@pytest.fixture
def user(monkeypatch):
    async def run(lane, title, task, *arguments, overtaken=None):
        if task in ("pictures.sketched", "pictures.card"):  # the browser's tests look at those
            return Failure("not drawn")
        try:
            return lanes._perform((task, arguments, lane._root, lane._progress))
        except InputError as error:
            reason = lanes._without_folders(str(error), lane._root)
            return Failure(for_the_page(reason), refused=True)

    monkeypatch.setattr(lanes.Lane, "run", run)
    monkeypatch.setattr(lanes.Lane, "warm_up", lambda *_: None)
    monkeypatch.setattr("photofem.app.journey._PAUSE", 0)
    with Session() as session, asyncio.Runner() as loop:
        yield User(session, loop)


def drawing(*rings, closed=True):
    document = ezdxf.new(units=4)
    for ring in rings:
        document.modelspace().add_lwpolyline(ring, close=closed)
    document.write(text := io.StringIO())
    return text.getvalue()


def bar(left=0, length=40):
    return [(left, 0), (left + length, 0), (left + length, 10), (left, 10)]


def test_a_deck_in_two_files_gives_the_same_numbers_on_the_command_line(user, cli, tmp_path):
    assert not user.drop({"nodes.inp": SQUARE, "block.inp": f"*INCLUDE,INPUT=nodes.inp\n{CELLS}"})
    assert user["page"]["remains"] == "Click an edge where the part is held."
    assert "model.thickness" in user["page"]["notes"][0]
    user.attach("normal", "edge1", "edge4")
    assert "load" in user["page"]["remains"] and not user["page"]["reason"]
    user.attach("pressure", "edge3")
    user.act("enter", "loads.1.pressure", "-2 kgf/mm^2")
    assert "19.6" in user["answer"]["lines"][0]
    user.act("click", [5, 5, 0], 0.1, None)
    assert "σy 19.61" in " ".join(user["probe"]["lines"])
    ran = user.run_download(cli, tmp_path)
    assert ran.code == 0 and user["answer"]["lines"][0] in " ".join(ran.out.split())


def test_a_new_support_takes_the_edge_from_the_one_before(user):
    user.drop({"bar.dxf": drawing(bar())})
    user.attach("xy", "edge1", "edge4")
    user.act("enter", "supports.1.on", '[{ near = [20, 0] }, "edge4"]')
    user.attach("normal", "edge1")
    assert user.tables["supports"] == [
        {"on": "edge4", "fix": "xy"},
        {"on": "edge1", "fix": "normal"},
    ]
    assert [pick["group"] for pick in user["part"]["picks"]] == ["supports", None, None, "supports"]
    user.attach("nothing", "edge1", "edge4")
    assert "supports" not in user.tables
    user.act("undo")
    assert len(user.tables["supports"]) == 2


def test_the_regions_of_a_mesh_are_offered(user, root):
    user.drop({"plate.msh": (root / "examples/bushed-plate.msh").read_bytes()})
    user.act("add", "regions", "bush")
    assert user.tables["regions"] == {"bush": {"name": "steel"}} and not user["page"]["reason"]


def test_one_of_several_bodies_is_chosen_by_a_click(user):
    user.drop({"two.dxf": drawing(bar(), bar(100, 20))})
    assert "several bodies" in user["page"]["remains"] and not user["page"]["reason"]
    user.act("click", [110, 0, 0], 1, 2)
    assert user["part"]["size"] == "20 × 10"


def test_an_open_contour_is_shown_where_it_is(user):
    user.drop({"open.dxf": drawing(bar(), closed=False)})
    assert user["page"]["reason"].startswith("geometry.file: open.dxf: ")
    assert not next(n for n in every(user["form"]) if n["key"] == "geometry.gap")["folded"]
    assert user["part"]["marks"] and user["part"]["strokes"] and not user["part"]["picks"]


def test_a_revised_drawing_keeps_its_supports_and_a_broken_one_loses_nothing(user):
    user.drop({"bar.dxf": drawing(bar())})
    user.attach("xy", "edge4")
    assert user.drop({"bar.dxf": "not a drawing"}).startswith("Not opened: bar.dxf: ")
    user.act("enter", "model.thickness", "2")
    assert user["part"]["size"] == "40 × 10"
    user.drop({"bar.dxf": drawing(bar(length=50))})
    assert user["part"]["size"] == "50 × 10" and user.tables["supports"]
    user.act("undo")
    assert user["part"]["size"] == "40 × 10"


def test_a_table_gets_its_verdicts_whichever_comes_first(user, root, cli, tmp_path):
    folder = root / "examples/experiment"
    user.drop({"readings.csv": (folder / "readings.csv").read_bytes()})
    assert user["page"]["journey"] == "experiment" and user["page"]["is_choosing"]
    user.drop({"disc.toml": (folder / "disc.toml").read_text().partition("[ranges]")[0]})
    assert "differs" in user["details"] and "<img" in user["details"]
    assert user["answer"]["lines"][0] in " ".join(user.run_download(cli, tmp_path).out.split())


def test_a_series_keeps_its_order_and_its_hints_in_the_command(user):
    user.drop({"shot10.png": "", "shot2.png": "", "shot 1.png": ""})
    for key, text in {
        ":loads": "1, 2, 3",
        ":light_field": "yes",
        ":plane": "",
        ":out": "x",
    }.items():
        user.act("enter", key, text)
    assert command(user.session.journey.draft)[2:] == [
        *("shot 1.png", "shot2.png", "shot10.png"),
        *("--loads=1, 2, 3", "--light-field"),
    ]


def test_photographs_keep_the_order_of_their_names_until_another_case_brings_its_own(user):
    user.drop({"b.png": ""})
    user.drop({"a.png": ""})
    user.act("enter", ":loads", "1")
    assert user["page"]["evidence"] == ["a.png", "b.png"]
    user.act("open_template", "disc")
    loads = user["page"]["hints"]["nodes"][0]
    assert loads["reason"].startswith("“Their loads”: 1 given for 2 photographs.")
    user.drop({"c.png": "", "ring.toml": template_text("ring")})
    assert command(user.session.journey.draft) == ["measure", "ring.toml", "c.png"]
    user.act("undo")
    assert user["page"]["evidence"] == ["a.png", "b.png"] and user["page"]["kind"] == "disc"


@pytest.mark.parametrize(("registration", "tab"), [(None, "points"), ("a pose", "")])
def test_the_page_stays_at_the_points_until_they_fit(registration, tab, user, monkeypatch):
    photo = SimpleNamespace(wants_points=False, registration=registration)
    answer = mock.MagicMock(photos=[photo])
    monkeypatch.setattr("photofem.measure", lambda *_, **__: answer)
    user.drop({"a.png": "", "disc.toml": template_text("disc")})
    user.act("show", "points")
    for side, x in [("part", -8), ("photo", 10), ("part", 8), ("photo", 90)]:
        user.act("click", side, x, 0)
    assert user["page"]["tab"] == tab
    assert any("does not fit" in line for line in user["answer"]["lines"]) == bool(tab)
    user.act("show", "points")
    user.act("unclick")
    assert user["page"]["tab"] == "points"


def test_a_tall_part_lies_on_its_side(user):
    user.act("open_template", "holed-plate")
    user.act("enter", "geometry.length", "240")
    assert user["field"]["axes"] == [[0, 1, 0], [1, 0, 0]]
    assert "y runs to the right" in user["field"]["caption"]


def test_the_probe_stays_on_its_point_of_the_part_when_that_is_drawn_elsewhere(user):
    user.act("open_template", "outline")
    user.act("click", [20, 5, 0], 0.1, None)
    before = user["probe"]
    user.act("look", "deformed", True)
    assert user["probe"]["lines"] == before["lines"] and before["lines"][0].startswith("At (20, 5)")
    assert user["probe"]["at"][1] < 4.5 and before["at"] == [20, 5]


def test_a_slide_is_undone_in_one_step(user):
    user.act("open_template", "disc")
    first = user.tables
    for position in ("-1", "-2", "-3"):
        user.act("enter", "geometry.diameter", position, True)
    assert user["page"]["stale"] and "out of range" in user["page"]["reason"]
    user.act("undo")
    assert user.tables == first and not user["page"]["stale"] and not user["page"]["can_undo"]


def test_a_case_that_is_named_at_the_start_brings_its_drawing(user, tmp_path):
    (tmp_path / "cases").mkdir()
    (tmp_path / "bar.dxf").write_text(drawing(bar()))
    (case := tmp_path / "cases/a.toml").write_text('geometry = {kind = "dxf", file = "../bar.dxf"}')
    with pytest.raises(InputError, match="no such file"):
        user.wait(user.session.open_named(tmp_path / "none.toml"))
    user.wait(user.session.open_named(case))
    name, content = user.wait(user.session.download("case"))
    assert (name, zipfile.ZipFile(io.BytesIO(content)).namelist()) == (
        "a.zip",
        ["a.toml", "bar.dxf"],
    )


@pytest.mark.parametrize(
    "keys",
    [
        "geometry.file = '{folder}/private.dxf'",
        "geometry.file = '{up}{folder}/private.dxf'",
        "geometry.file = 'sample:{up}{folder}/private.dxf'",
        "geometry.file = 'private.dxf'\nfolder = '{folder}'",
    ],
)
def test_a_case_reads_no_file_that_was_not_dropped(keys, user, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "private.dxf").write_text(drawing(bar(length=77)))
    keys = keys.format(folder=tmp_path, up="../" * 12)
    assert "does not have" in user.drop({"a.toml": f"geometry.kind = 'dxf'\n{keys}"})
    user.drop({"bar.dxf": drawing(bar())})
    user.act("enter", "geometry.file", keys.split("'")[1])
    assert "does not have" in user["page"]["reason"] and user["part"]["size"] == "40 × 10"
    with pytest.raises(InputError, match="does not have"):
        user.wait(user.session.download("case"))


def test_a_mesh_reads_no_file_that_was_not_dropped(user, tmp_path):
    (private := tmp_path / "private.inp").write_text(SQUARE)
    assert "Put that file in its folder" in user.drop(
        {"a.inp": f"*INCLUDE,INPUT={private}\n{CELLS}"}
    )

    square = meshio.Mesh(np.array(bar(), float), [("quad", [[0, 1, 2, 3]])])
    square.write(tmp_path / "a.xdmf")
    index = (tmp_path / "a.xdmf").read_text()
    assert from_drop(tmp_path, ["a.xdmf", "a.h5"])["shape"].name == "a"
    spaced = index.replace('Format="', 'Format = "').replace("a.h5", str(tmp_path / "a.h5"))
    assert "not a file beside it" in user.drop({"a.xdmf": spaced})
    piece = '<VTKFile><Piece Source="&#47;private.vtu"/></VTKFile>'
    assert "not a file beside it" in user.drop({"a.pvtu": piece})

    with (
        h5py.File(tmp_path / "linked.h5", "w") as linked,
        h5py.File(tmp_path / "raw.med", "w") as raw,
    ):
        linked["data0"] = h5py.ExternalLink(str(tmp_path / "a.h5"), "/data0")
        raw.create_dataset("nodes", (4,), "u1", external=[(str(private), 0, 4)])
    for files in ({"a.xdmf": index, "a.h5": "linked.h5"}, {"a.med": "raw.med"}):
        read = {n: c if c is index else (tmp_path / c).read_bytes() for n, c in files.items()}
        assert "not a file beside it" in user.drop(read)
    assert not user.tables


@pytest.mark.parametrize(
    "name", ["../a.dxf", "/tmp/a.dxf", "..\\a.dxf", "..", "", "a\0.dxf", "a" * 300]
)
def test_an_upload_cannot_name_a_path(name, user):
    assert "Rename the file" in user.drop({name: drawing(bar())})
    assert not any(user.session._shelf.latest.parent.rglob("*.dxf"))


def test_uploads_obey_the_limits(user):
    assert "limit of 2 MB" in user.drop({"a.toml": b"#" * (limits.CASE_BYTES + 1)})
    assert "limit of 5 MB" in user.drop({"a.CSV": b"0" * (limits.TABLE_BYTES + 1)})
    assert "at most 100 files" in user.drop({f"{n}.png": b"" for n in range(101)})
    user.session._shelf._room = 10
    assert "GB of files at most" in user.drop({"a.png": b"0" * 6, "b.png": b"0" * 6})
    assert not any(path.is_file() for path in user.session._shelf.latest.parent.rglob("*"))
