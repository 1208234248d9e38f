import pytest
from command import TRIANGLE


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "triangle.gates").write_text(TRIANGLE)
    return tmp_path
