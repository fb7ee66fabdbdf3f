"""Files are written whole or not at all."""

import pytest

from photofem.core.files import write_file


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path):
    def interrupted():
        yield b"half"
        raise KeyboardInterrupt

    write_file(tmp_path / "a", "made by photofem")
    with pytest.raises(KeyboardInterrupt):
        write_file(tmp_path / "a", interrupted())
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("a", "made by photofem")]
