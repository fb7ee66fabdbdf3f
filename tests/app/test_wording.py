"""No message that can reach the page names a flag or a command."""

import ast
import re

import pytest

from photofem.app.wording import for_the_page

REACHED = ["api/measure.py", "cases", "compare/measurement", "formats", "kinds", "optics/photo"]
FOR_A_TERMINAL = re.compile(r"(?<![\w-])--[a-z]{3}|`photofem |COLUMN,ROW")


def texts(path):
    """Yield the strings of a module, but not its docstrings."""
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    for node in set(nodes) - docstrings:
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.value


def test_every_flag_and_command_in_a_message_is_reworded(root):
    places = [root / "photofem" / place for place in REACHED]
    paths = [path for p in places for path in (p.rglob("*.py") if p.is_dir() else [p])]
    found = {text for path in paths for text in texts(path) if FOR_A_TERMINAL.search(text)}
    sentences = {text for text in found if " " in text}
    assert len(sentences) > 20
    assert not [text for text in map(for_the_page, sentences) if FOR_A_TERMINAL.search(text)]


@pytest.mark.parametrize("name", ["a--white.png", "--white.png", "--plane-2.jpg", "--regions"])
def test_a_name_that_holds_a_flag_is_left_alone(name):
    assert for_the_page(f"{name} is refused.") == f"{name} is refused."
