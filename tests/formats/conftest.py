import pytest

from tests.helpers.sheets import Sheet


@pytest.fixture
def sheet(tmp_path):
    return Sheet(tmp_path / "деталь 1.dxf")
