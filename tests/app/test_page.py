"""The command, its guards and the three journeys, in Chromium. One app serves all the tests."""

import http.client
import os
import re
import shlex
import subprocess
import tomllib
import zipfile
from unittest import mock
from urllib.parse import urlsplit

import ezdxf
import psutil
import pytest
import tomli_w
from app_driver import BROWSER, Driver, chromium, running_app
from photographs import Shot

import photofem
from photofem.api.answers.base import Answer
from photofem.api.new import template_text

pytestmark = pytest.mark.xdist_group("app")
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "cGhvdG9mZW0ncyB0ZXN0cw==",
}
ROUTES = [
    ("GET", "/", {}, 200),
    ("GET", "/index.html", {}, 200),
    ("GET", "/vue.global.js", {}, 200),
    ("GET", "/photofem/page.js", {}, 200),
    ("GET", "/download/case", {}, 200),
    ("GET", "/ws", UPGRADE, 101),
    ("POST", "/upload", {}, 400),
    ("POST", "/paraview/", {}, 200),
]


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    folder = tmp_path_factory.mktemp("app")
    (case := folder / "disc.toml").write_text(template_text("disc"))
    (temporary := folder / "temporary").mkdir()
    settings = {"TMPDIR": str(temporary), "TRAME_ARGS": "--authKey=known --no-ws-endpoint"}
    with running_app(case, env=os.environ | settings) as process:
        yield process
        workers = psutil.Process(process.pid).children(recursive=True)
    alive = psutil.wait_procs(workers, timeout=60)[1]
    assert not [worker for worker in alive if worker.status() != psutil.STATUS_ZOMBIE]
    assert os.name == "nt" or (process.returncode == 0 and not list(temporary.iterdir()))


@pytest.fixture(scope="module")
def tab(app):
    if not BROWSER:
        pytest.skip("needs Chromium")
    with chromium() as browser:
        yield Driver(browser, app.address)


@pytest.fixture
def user(tab, app):
    """The tab. Whatever a test does in it, it asks no other host and meets no error."""
    tab.errors.clear()
    tab.settle()
    yield tab
    hosts = {urlsplit(url.removeprefix("blob:")).netloc for url in tab.requests}
    assert hosts - {""} == {urlsplit(app.address).netloc} and not tab.errors


def ask(app, method, path, headers):
    connection = http.client.HTTPConnection("127.0.0.1", urlsplit(app.address).port, timeout=200)
    connection.request(method, path, headers=headers)
    response = connection.getresponse()
    connection.close()
    return response


@pytest.mark.parametrize(("method", "path", "headers", "status"), ROUTES)
def test_every_route_needs_the_key_our_origin_and_our_name(app, method, path, headers, status):
    address = urlsplit(app.address)
    keyed, port = f"{path}?{address.query}", address.port
    cookie = {
        "Cookie": ask(app, "GET", f"/?{address.query}", {}).headers["Set-Cookie"].split(";")[0]
    }
    for target, more, expected in [
        (keyed, {}, status),
        (keyed, {"Host": f"localhost:{port}", "Origin": f"http://localhost:{port}"}, status),
        (path, cookie, status),
        (path, {}, 403),
        (f"{path}?secret=wslink-secret", {}, 403),
        (f"{path}?secret=known", {}, 403),
        (path, {"Cookie": cookie["Cookie"][:-4] + "zzzz"}, 403),
        (path, cookie | {"Sec-Fetch-Site": "same-site"}, 403),
        (keyed, {"Origin": "http://other.example"}, 403),
        (keyed, {"Origin": f"http://127.0.0.1:{port + 1}"}, 403),
        (keyed, {"Origin": "null"}, 403),
        (keyed, {"Host": f"other.example:{port}", "Origin": f"http://other.example:{port}"}, 403),
    ]:
        assert ask(app, method, target, headers | more).status == expected, (target, more)


def test_it_listens_on_loopback_and_serves_only_its_page(app):
    address = urlsplit(app.address)
    sockets = psutil.Process(app.pid).net_connections()
    assert [tuple(s.laddr) for s in sockets if s.status == "LISTEN"] == [
        ("127.0.0.1", address.port)
    ]
    assert len(address.query.removeprefix("secret=")) >= 32
    for path in ("/photofem/../server.py", "/photofem/%2e%2e/server.py", "/photofem/"):
        assert ask(app, "GET", f"{path}?{address.query}", {}).status in (403, 404)
    policy = ask(app, "GET", f"/?{address.query}", {}).headers["Content-Security-Policy"]
    assert policy.startswith("default-src 'self'")


def test_a_busy_port_is_bad_input(app):
    with running_app("--port", urlsplit(app.address).port, stderr=subprocess.PIPE) as second:
        assert "another program uses it" in second.stderr.read() and second.wait() == 2


def start_design(user, kind):
    user.press("Design")
    user.settle()
    user.press("Another part…")
    user.page.locator(f"[data-kind={kind}]:has(.body)").click()
    user.page.wait_for_selector(f".name[title={kind}]")
    user.settle()


def coloured(user):
    """Return a digest of the stage's pixels, having checked that there is a field in them."""
    script = """(canvas) => {
        const {data} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        const pixels = new Uint32Array(data.buffer);
        return [pixels.reduce((sum, pixel) => sum + (pixel & 0xffffff), 0),
                pixels.filter((_, i) => data[4 * i + 2] > data[4 * i] + 60).length];
    }"""
    digest, blue = user.page.locator("canvas").evaluate(script)
    assert blue > 10_000
    return digest


def says_the_same(cli, answer, case):
    if case.suffix == ".zip":
        zipfile.ZipFile(case).extractall(case.parent)
    line = case.with_suffix(".toml").read_text(encoding="utf-8").splitlines()[1]
    with mock.patch.object(Answer, "save"):  # drawing the report would take longer than the rest
        printed = cli(*shlex.split(line)[2:]).out
    return answer.splitlines()[0] in " ".join(printed.split())


def test_design(user, cli, tmp_path):
    start_design(user, "broach")
    assert user.answer.startswith("The worst stress is a tension of 10.16")
    before = coloured(user), user.page.get_attribute(".thumbnail img", "src")

    user.page.locator('[data-key="geometry.fillet_radii.1"] [type=range]').fill("2")
    user.settle()
    case = photofem.template("broach").with_values({"geometry.fillet_radii.1": 2})
    answer = str(result := photofem.solve(case)).splitlines()[0]
    assert user.answer.startswith(answer) and coloured(user) != before[0]
    assert user.page.get_attribute(".thumbnail img", "src") != before[1]

    user.enter("geometry.rake_angle", "60")
    assert "at most 45" in user.text('[data-key="geometry.rake_angle"] .reason')
    assert user.page.get_by_role("button", name="Download report").is_disabled()
    user.press("Undo")
    user.page.get_by_label("Field").select_option("fringes")
    user.settle()
    user.click(30, 20)
    x, y, sxx = map(
        float, re.search(r"\((\S+), (\S+)\).*σx (\S+)", user.text(".probe"), re.S).groups()
    )
    assert (x, y) == pytest.approx((30, 20), abs=0.3)
    assert sxx == pytest.approx(result.stress_at([x, y]).sxx, rel=0.02)

    seen = user.text(".results"), coloured(user)
    user.page.reload()
    user.settle()
    assert (user.text(".results"), coloured(user)) == seen and "fringes" in user.text(".scale")
    assert user.page.input_value('[id="geometry.fillet_radii.1"]') == "2"

    user.page.get_by_role("link", name="material.tensile_strength").click()
    assert user.page.evaluate("document.activeElement.id") == "material.tensile_strength"
    assert answer in user.download("Download report", tmp_path).read_text(encoding="utf-8")
    assert says_the_same(cli, user.answer, user.download("Download case", tmp_path))


def test_a_solid_is_turned_cut_and_probed_where_it_is_seen(user):
    def probed(x, y, z):
        user.click(x, y, z=z)
        found = re.match(r"At \((\S+), (\S+)\) mm, z = (\S+) mm", user.text(".probe"))
        return pytest.approx(tuple(map(float, found.groups())), abs=0.3)

    start_design(user, "ring")
    user.enter("model.tolerance", "0.05")
    user.page.locator('[id="model.state"]').select_option("solid")
    user.settle()
    assert probed(0, -24, 3) == (0, -24, 3) and probed(0, 18, -1) == (0, 18, -1)  # face and bore
    user.drag(-390, 0)  # half a turn
    assert probed(0, 24, -3) == (0, 24, -3)
    user.press("Reset")
    user.page.get_by_label("Cut", exact=True).select_option("z")
    user.settle()
    user.page.get_by_label("Move the cut").fill("0.25")
    user.settle()
    assert probed(24, 0, -1.5) == (24, 0, -1.5) and "Cut at z = -1.5 mm" in user.text(".caption")


def test_a_sweep(user, tmp_path):
    start_design(user, "disc")
    user.press("Sweep")
    user.page.get_by_label("Vary", exact=True).select_option("load.force")
    for field, text in zip(
        user.page.locator("form input").all(), ("1 kN", "2 kN", "2"), strict=True
    ):
        field.fill(text)
    user.press("Run the sweep")
    user.page.wait_for_selector(".sweep img")
    rows = user.download("Download its table", tmp_path).read_text(encoding="utf-8").splitlines()
    assert "2 converged" in user.text(".sweep") and len(rows) == 3 and "2000" in rows[2]
    user.enter("geometry.diameter", "21")
    assert "has changed since this sweep" in user.text(".sweep")


def test_a_cancel_or_a_crash_costs_only_that_solve(user, app):
    start_design(user, "broach")
    field = user.page.locator('[id="model.tolerance"]')
    field.fill("1e-12")
    field.press("Enter")
    job = user.page.locator(".job", has_text="Solving")
    job.locator("progress").wait_for()
    user.press("Numbers")  # the page goes on answering
    user.page.wait_for_selector(".details table")
    job.get_by_role("button", name="Cancel").click()
    user.settle()
    assert user.answer.startswith("Cancelled.")

    user.press("Solve again")
    user.page.wait_for_function("trame.state.get('jobs').some((job) => 'done' in job)")
    max(psutil.Process(app.pid).children(), key=psutil.Process.create_time).kill()  # the new solver
    user.settle()
    assert "the worker crashed" in user.answer and field.input_value() == "1e-12"
    user.enter("model.tolerance", "0.002")
    assert user.answer.startswith("The worst stress is a tension of 10.16")


def test_own_part(user, root, cli, tmp_path):
    user.drop(root / "examples/lever.dxf")
    assert user.answer.startswith("Click an edge where the part is held.")
    user.enter("model.thickness", "8")
    user.click(10, 0, off=(-15, 0))
    assert user.text(".picked") == "hole1"
    user.press("Fixed")
    user.settle()
    user.click(104, 0, off=(12, 0))
    user.press("Force")
    user.page.wait_for_function("document.activeElement.value === '-1000'")
    user.page.keyboard.type("-2 kN\n")
    user.settle()
    assert user.answer.startswith("The worst stress is a tension")
    coloured(user)
    user.click(45, 11)
    assert "von Mises" in user.text(".probe")
    assert says_the_same(cli, user.answer, user.download("Download case", tmp_path))
    tables = tomllib.loads((tmp_path / "lever.toml").read_text(encoding="utf-8"))
    assert tables["supports"] == [{"on": "hole1", "fix": "xy"}]
    assert tables["loads"] == [{"on": "hole3", "force": [0, "-2 kN"]}]


def test_a_click_inside_a_body_chooses_it(user, tmp_path):
    document = ezdxf.new(units=4)
    for centre, radius in [((0, 0), 20), ((50, 0), 15)]:
        document.modelspace().add_circle(centre, radius)
    document.saveas(tmp_path / "two.dxf")
    user.drop(tmp_path / "two.dxf")
    user.click(50, 0)
    assert user.text(".picked") == "Size: 30 × 30 mm"


def test_names_stay_text(user, tmp_path):
    name = "<img src=x onerror=alert(1)>{{7*7}}"
    probe = f'\n[[probes]]\nname = "{name}"\nat = [1, 1]\n'
    text = f'title = "{name}"\n{template_text("disc")}{probe}'
    user.press("Design")
    drop = """([name, text]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], name));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }"""
    with user.page.expect_response("**/upload"):
        user.page.evaluate(drop, [f'"Ж" {name}.toml', text])
    user.settle()
    user.press("Numbers")
    user.settle()
    assert user.text(".name") == "_Ж_ _img src=x onerror=alert(1)_{{7_7}}"
    assert name in user.text(".details")
    user.enter("geometry.diameter", name)
    assert name in user.answer and not user.page.locator("img[src=x]").count()


def test_experiment(user, cli, tmp_path):
    shot = Shot.ideal("disc", factor=1.1)
    shot.save(photo := tmp_path / "photo.png")
    (case := tmp_path / "model.toml").write_text(tomli_w.dumps(shot.case))
    user.drop(case, photo)
    user.press("Point out the part")
    radius = shot.case["geometry"]["diameter"] / 2
    for x in (-radius, radius):
        column, row, depth = shot.homography @ [x, 0, 1]
        user.click(x, 0, ".of-part")
        user.click(column / depth, -row / depth, ".of-photo")
    user.page.wait_for_selector(".details img")
    assert "center.fringe_order" in user.text(".details") and "photo.png" in user.text("aside")
    verdict = user.answer.splitlines()[0]
    stated = [float(value) for value in re.findall(r"(\d\.\d+) ±", user.answer)]
    assert pytest.approx(1.1, abs=0.02) in stated and "differ" in user.answer
    assert "photo.png" in user.download("Download report", tmp_path).read_text(encoding="utf-8")
    photo.unlink()
    assert says_the_same(cli, verdict, user.download("Download case", tmp_path))
    assert "--point=" in case.read_text(encoding="utf-8")
