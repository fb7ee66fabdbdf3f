"""Install photofem into a clean environment outside the checkout, and run it there.

    python scripts/check_install.py wheel|git [--full] [--python PYTHON]

`wheel` builds a wheel of the working tree, and `git` installs the last commit from its file URL.
The quick check compares the installed files with the package's, prints every template, starts the
app, and writes the report of two studies. `--full` runs the whole of `photofem validate` instead.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

ROOT = Path(__file__).resolve().parent.parent


def check(source, full, python, folder):
    def run(*command):
        return subprocess.run(
            command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True
        ).stdout

    run(python, "-m", "venv", "env")
    tools = folder / "env" / ("Scripts" if sys.platform == "win32" else "bin")
    target = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        run(tools / "pip", "wheel", "-q", "--no-deps", ROOT)
        target = next(folder.glob("photofem-*.whl"))
    run(tools / "pip", "install", "-q", "--no-compile", target)
    home = Path(run(tools / "python", "-c", "import photofem; print(photofem.__path__[0])").strip())
    for file in (ROOT / "photofem").rglob("*.*"):
        if file.suffix != ".pyc" and not (home / file.relative_to(ROOT / "photofem")).exists():
            sys.exit(f"{file} was not installed")
    for template in (home / "kinds").glob("*/*.toml"):
        run(tools / "photofem", "new", template.stem)
    command = [tools / "photofem", "app", ROOT / "examples" / "lever.toml", "--no-browser"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as app:
        try:
            build_opener(ProxyHandler({})).open(app.stdout.readline().strip(), timeout=300).close()
        finally:
            app.terminate()
    run(tools / "photofem", "validate", *(() if full else ("benchmarks", "keyway-broach")))
    size = (folder / "out" / "report.html").stat().st_size
    print(
        f"{source}, {run(tools / 'python', '--version').strip()}: wrote a report of {size:,} bytes"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", choices=["wheel", "git"])
    parser.add_argument("--full", action="store_true")
    parser.add_argument("--python", default=sys.executable)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        check(options.source, options.full, options.python, Path(scratch))
