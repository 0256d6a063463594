"""What a write may replace, and what it keeps of the file that was there."""

import errno
import os
import struct
import sys
import time
from pathlib import Path

import pytest

import ccplanner
from ccplanner.engine.study import NEW_STUDY
from ccplanner.files import permissions
from ccplanner.files.atomic import write_atomically
from ccplanner.files.study_file import MOST_BYTES, load_study, save_study
from tests.files.pilots import people

STUDY = 'format = 3\n[[scenario]]\nname = "A"\nexposure = 0.1\nodds_ratio = 2\n'
posix = pytest.mark.skipif(os.name == "nt", reason="needs POSIX groups and modes")


@pytest.fixture
def pilot(tmp_path):
    """A data file that has been read."""
    path = tmp_path / "pilot.csv"
    path.write_text(people())
    ccplanner.analyse(path)
    return path


def linked(path, target, hard=False):
    try:
        path.hardlink_to(target) if hard else path.symlink_to(target, target.is_dir())
    except (OSError, NotImplementedError):
        pytest.skip("needs links")
    if not path.exists():
        pytest.skip("needs links")
    return path


def in_capitals(path):
    if not path.with_name(path.name.upper()).exists():
        pytest.skip("needs a disk that ignores case")
    return path.with_name(path.name.upper())


def edited(path):
    """Editors save by putting a new file in the old one's place."""
    path.with_name("new").write_text(people() + "\n")
    return path.with_name("new").replace(path)


SPELLINGS = {
    "same": lambda path: path,
    "relative": lambda path: Path(path.name),
    "roundabout": lambda path: path.parent / ".." / path.parent.name / path.name,
    "link": lambda path: linked(path.with_name("link.html"), path),
    "hard link": lambda path: linked(path.with_name("link.html"), path, hard=True),
    "linked folder": lambda path: linked(path.with_name("folder"), path.parent) / path.name,
    "capitals": in_capitals,
    "renamed": lambda path: path.rename(path.with_name("renamed.csv")),
    "edited": edited,
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_file_that_was_read_is_not_replaced_under_any_name(pilot, spelling, monkeypatch):
    monkeypatch.chdir(pilot.parent)
    path = SPELLINGS[spelling](pilot)
    before = path.read_bytes()
    with pytest.raises(FileExistsError, match=r"pilot\.csv, which ccplanner has read"):
        write_atomically(path, b"output")
    with pytest.raises(FileExistsError, match="other than a study"):
        save_study(NEW_STUDY, path)
    assert path.read_bytes() == before


def test_a_file_that_could_not_be_understood_is_protected_too(tmp_path):
    path = tmp_path / "table.html"
    path.write_text("<html>Years of work</html>")
    with pytest.raises(ccplanner.InputError):
        ccplanner.analyse(path)
    with pytest.raises(FileExistsError):
        ccplanner.analyse(table=(12, 6, 7, 15)).write_report(path)
    assert "Years of work" in path.read_text()


def test_other_files_and_the_name_of_a_deleted_one_can_be_written_again_and_again(pilot):
    copy = pilot.with_name("copy.csv")
    copy.write_bytes(pilot.read_bytes())
    pilot.unlink()
    for path in (copy, pilot):
        for content in (b"first", b"second"):
            write_atomically(path, content)
            assert path.read_bytes() == content


def test_an_open_study_is_replaced_by_itself_and_by_nothing_else(tmp_path):
    path = tmp_path / "study.html"
    path.write_text(STUDY)
    load_study(path)
    for _ in range(2):
        save_study(NEW_STUDY, path)
        with pytest.raises(FileExistsError):
            write_atomically(path, b"report")
    assert load_study(path) == NEW_STUDY


@pytest.mark.parametrize(
    "content",
    [
        people().encode(),
        people().encode("utf-16"),
        b"PK\x03\x04\x00\x00",
        b"format = 3\n[tool]\nname = 'another program'\n",
        b"Notes on how to write a study:\n" + STUDY.encode(),
        b"# only a comment\n",
        bytes(MOST_BYTES + 1) + b"data",
    ],
    ids=["table", "wide table", "workbook", "settings", "notes", "comment", "large"],
)
def test_a_study_never_replaces_a_file_of_another_kind(tmp_path, content):
    path = tmp_path / "looks right.ccplan"
    path.write_bytes(content)
    with pytest.raises(FileExistsError, match="other than a study"):
        save_study(NEW_STUDY, path)
    assert path.read_bytes() == content


@pytest.mark.parametrize(
    "content",
    [
        b"",
        bytes(500),
        STUDY.encode(),
        STUDY.replace("format = 3", "# Mine\r\nformat = 99").encode("utf-16"),
        STUDY.replace("0.1", "ten per cent \xe9").encode("cp1252"),
        b"# A ccplanner study. If you ed",
        b'scenario = [{name = "A", exposure = 0.1, odds_ratio = 2}]\nformat = 3\n',
    ],
    ids=["empty", "zeroed", "typed", "newer", "damaged", "cut short", "inline"],
)
def test_a_study_replaces_an_empty_file_or_any_study(tmp_path, content):
    path = tmp_path / "study.txt"
    path.write_bytes(content)
    save_study(NEW_STUDY, path)
    assert load_study(path) == NEW_STUDY


@pytest.fixture
def shared(tmp_path):
    """A file whose group is not the one that a new file would get."""
    path = tmp_path / "shared.html"
    path.write_text("old")
    groups = {4242} if os.geteuid() == 0 else set(os.getgroups()) - {path.stat().st_gid}
    if not groups:
        pytest.skip("needs a second group")
    os.chown(path, 4242 if os.geteuid() == 0 else -1, min(groups))
    return path


@posix
@pytest.mark.parametrize("mode", [0o600, 0o660, 0o664, 0o755])
def test_the_owner_group_and_mode_are_kept(shared, mode):
    shared.chmod(mode)
    before = shared.stat()
    write_atomically(shared, b"new")
    after = shared.stat()
    assert (after.st_uid, after.st_gid, after.st_mode) == (before.st_uid, before.st_gid, before.st_mode)
    assert shared.read_bytes() == b"new"


@posix
def test_a_group_that_cannot_be_kept_stops_the_write_only_if_it_matters(shared, monkeypatch):
    def forbidden(*_):
        raise PermissionError(errno.EPERM, "Operation not permitted")

    monkeypatch.setattr(permissions.os, "chown", forbidden)
    shared.chmod(0o660)
    with pytest.raises(PermissionError, match="group that you are not in"):
        write_atomically(shared, b"new")
    assert [file.read_text() for file in shared.parent.iterdir()] == ["old"]
    shared.chmod(0o644)
    write_atomically(shared, b"new")
    assert shared.read_text() == "new"


@posix
def test_private_content_is_private_while_it_is_written_and_a_new_file_is_ordinary(tmp_path, monkeypatch):
    private, ordinary, new = (tmp_path / name for name in ("private", "ordinary", "new"))
    private.touch(0o600)
    ordinary.touch()
    modes = []
    monkeypatch.setattr(os, "fsync", lambda descriptor: modes.append(os.fstat(descriptor).st_mode & 0o777))
    write_atomically(private, b"secret")
    write_atomically(new, b"plain")
    assert modes[0] == 0o600
    assert new.stat().st_mode == ordinary.stat().st_mode


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's access lists")
def test_a_colleague_on_the_access_list_stays_on_it(tmp_path):
    path, name, anyone = tmp_path / "study", "system.posix_acl_access", 0xFFFFFFFF
    path.touch()
    # A tag, its permissions and an ID for each of the owner, one colleague, the group, the mask and others.
    entries = [(0x01, 6, anyone), (0x02, 6, 4242), (0x04, 0, anyone), (0x10, 6, anyone), (0x20, 0, anyone)]
    access = struct.pack("<I", 2) + b"".join(struct.pack("<HHI", *entry) for entry in entries)
    try:
        os.setxattr(path, name, access)
    except OSError:
        pytest.skip("needs a disk with access lists")
    write_atomically(path, b"new")
    assert os.getxattr(path, name) == access


def test_only_stale_temporary_files_of_ccplanner_are_swept(tmp_path):
    stale, in_use = ".ccplanner-0123456789ab.tmp", ".ccplanner-ba9876543210.tmp"
    not_ours = [".ccplanner-notes.tmp", "other.tmp", ".ccplanner-0123456789ab.tmp.kept"]
    yesterday = time.time() - 86_400
    for name in (stale, *not_ours):
        (tmp_path / name).touch()
        os.utime(tmp_path / name, (yesterday, yesterday))
    (tmp_path / in_use).touch()
    save_study(NEW_STUDY, tmp_path / "study.ccplan")
    assert {file.name for file in tmp_path.iterdir()} == {"study.ccplan", in_use, *not_ours}
