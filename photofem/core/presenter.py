"""How a case or a result reaches the code that draws and saves it, which it may not import.

`photofem/__init__.py` names the presenter; `api/answers/` has what it returns.
"""

from collections.abc import Callable
from typing import Any

_presenter: Callable[[object], Any]


def present_with(presenter: Callable[[object], Any]) -> None:
    """Set the function that `presented` calls."""
    global _presenter
    _presenter = presenter


def presented(item: object) -> Any:
    """Return what shows, converts and saves a case or a result."""
    return _presenter(item)
