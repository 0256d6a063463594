import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path

import pytest

from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.study import Details, Scenario, Study
from ccplanner.files.recovery import Recovery

WINDOW = """
import sys
from pathlib import Path
from ccplanner.files.recovery import Recovery
from tests.files.test_recovery import study

recovery = Recovery(Path(sys.argv[1]))
recovery.keep(study("an earlier edit"), None)
recovery.keep(study(sys.argv[2]), Path(sys.argv[1], "é.ccplan"))
print("kept", flush=True)
sys.stdin.read()
"""


def study(title):
    return Study((Scenario("α", Entries(exposure=0.08, odds_ratio=2.25)),), Details(title=title))


def titles(recovery):
    return [draft.study.details.title for draft in recovery.abandoned()]


def crash(folder, title, while_running=lambda: None):
    command = [sys.executable, "-c", WINDOW, str(folder), title]
    with subprocess.Popen(
        command, cwd=Path(__file__).parents[2], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as window:
        assert window.stdout.readline().strip() == b"kept"
        while_running()
        window.kill()


def test_work_is_offered_once_its_process_is_killed(tmp_path):
    recovery, started = Recovery(tmp_path), datetime.now(UTC)

    def nothing_is_offered():
        assert recovery.abandoned() == []

    crash(tmp_path, "lost", while_running=nothing_is_offered)
    (draft,) = recovery.abandoned()
    assert (draft.study, draft.origin) == (study("lost"), tmp_path / "é.ccplan")
    assert started <= draft.saved_at <= datetime.now(UTC)
    draft.discard()
    assert list(tmp_path.iterdir()) == []


def test_drafts_go_newest_first_to_one_window_until_it_closes(tmp_path):
    crash(tmp_path, "older")
    crash(tmp_path, "newer")
    first, second = Recovery(tmp_path), Recovery(tmp_path)
    assert titles(first) == titles(first) == ["newer", "older"]
    assert titles(second) == []
    first.close()
    assert titles(second) == ["newer", "older"]


@pytest.mark.parametrize("end", [Recovery.clear, Recovery.close])
def test_open_window_keeps_its_draft_to_itself_and_leaves_nothing(tmp_path, end):
    folder = tmp_path / "not yet made"
    recovery = Recovery(folder)
    assert recovery.abandoned() == []
    for _ in range(2):
        assert recovery.keep(study("mine"), None)
        assert recovery.abandoned() == Recovery(folder).abandoned() == []
        end(recovery)
        assert list(folder.iterdir()) == []


def test_damaged_drafts_do_not_hide_a_good_one(tmp_path):
    crash(tmp_path, "good")
    (good,) = (path.read_bytes() for path in tmp_path.glob("*.draft"))
    for number, content in enumerate([b"", b"\xff", b"[]", b"{}", good[:99], good.replace(b"0.08", b"80")]):
        (tmp_path / f"{number}.draft").write_bytes(content)
    assert titles(Recovery(tmp_path)) == ["good"]


def test_unusable_folder_does_not_stop_the_work(tmp_path):
    (tmp_path / "file").touch()
    recovery = Recovery(tmp_path / "file" / "drafts")
    assert not recovery.keep(study("mine"), None)
    assert recovery.abandoned() == []
    recovery.close()
