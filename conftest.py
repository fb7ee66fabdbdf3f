"""What the tests and the docstrings' examples share."""

import pytest

from photofem.kinds import registry


@pytest.fixture(autouse=True)
def _no_kind_stays_registered(monkeypatch):
    monkeypatch.setattr(registry, "_registered", {})
