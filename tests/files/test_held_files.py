from contextlib import ExitStack

import pytest

from ccplanner.files import atomic
from tests.files.holding import held


def test_a_file_held_for_a_moment_is_written(tmp_path, monkeypatch):
    path, pauses = tmp_path / "study.ccplan", []
    path.write_bytes(b"old")
    with ExitStack() as sync_client:
        sync_client.enter_context(held(path))

        def wait(seconds):
            pauses.append(seconds)
            if sum(pauses) > 0.5:
                sync_client.close()

        monkeypatch.setattr(atomic.time, "sleep", wait)
        atomic.write_atomically(path, b"new")
    assert sum(pauses) > 0.5
    assert path.read_bytes() == b"new"


@pytest.mark.parametrize(("name", "program"), [("r.DOCX", "Word"), ("t.csv", "Excel"), ("r.pdf", "a PDF reader")])
def test_a_file_that_stays_held_names_what_to_close(tmp_path, monkeypatch, name, program):
    path, pauses = tmp_path / name, []
    path.write_bytes(b"old")
    monkeypatch.setattr(atomic.time, "sleep", pauses.append)
    with held(path), pytest.raises(PermissionError, match=f"such as {program}. Close it"):
        atomic.write_atomically(path, b"new")
    assert sum(pauses) < 2
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]


def test_the_command_line_says_what_to_close(run, tmp_path):
    path = tmp_path / "grid.csv"
    path.write_bytes(b"old")
    with held(path):
        status, _, said = run("grid --rows exposure 8% 20% --columns odds-ratio 2 3 -o", path)
    assert status == 2
    assert "such as Excel. Close it there, or use another name." in " ".join(said.split())
