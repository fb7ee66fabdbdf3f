"""Keeping the linear algebra on one thread. Its matrices are small, and more only slow it down."""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import scipy.linalg  # noqa: F401  (its library must be loaded before the controller looks)
from threadpoolctl import ThreadpoolController


@cache
def _libraries() -> Any:
    return ThreadpoolController().select(user_api="blas")


def one_thread() -> AbstractContextManager[object]:
    """Limit the threads inside a `with`, and give the caller theirs back after it."""
    limited: AbstractContextManager[object] = _libraries().limit(limits=1)
    return limited
