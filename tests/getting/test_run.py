"""run.py, against a stand-in for pip that lacks what each test says."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import run as launcher
from ccplanner.assets import resource

NO_WHEEL = "ERROR: No matching distribution found"


@pytest.fixture
def install(monkeypatch, tmp_path):
    monkeypatch.setattr(launcher, "RECEIPT", tmp_path / "receipt")
    monkeypatch.setattr(launcher, "PYTHON", sys.executable)
    monkeypatch.setattr(launcher, "has_pip", lambda: True)

    def install(lacking, complaint=NO_WHEEL):
        """pip fails if any argument starts with one of `lacking`. Gives the commands that installed something."""
        done = []

        def pip(command, **_):
            assert "--only-binary=:all:" in command
            failed = any(word.startswith(lacking) for word in command)
            if not failed and "--dry-run" not in command:
                done.append(" ".join(command))
            return subprocess.CompletedProcess(command, int(failed), stderr=complaint)

        monkeypatch.setattr(subprocess, "run", pip)
        launcher.install(".")
        return done

    return install


@pytest.mark.parametrize(
    ("lacking", "pinned", "reader"),
    [((), True, True), (("constraints.txt",), False, True), (("pyreadstat",), False, False)],
)
def test_it_gives_up_no_more_than_it_must_and_installs_once(install, lacking, pinned, reader):
    libraries, program = install(lacking)
    assert ("constraints.txt" in libraries, "pyreadstat" in libraries) == (pinned, reader)
    assert "typst" in libraries and "pytest" not in libraries.partition("--only-binary")[2]
    assert program.endswith("--no-deps -e .")
    assert install(lacking) == []


@pytest.mark.parametrize(("system", "arm"), [("win-arm64", True), ("win32", False)])
def test_it_names_a_python_that_works_and_starts_afresh_with_it(install, monkeypatch, system, arm):
    monkeypatch.setattr(launcher.sysconfig, "get_platform", lambda: system)
    with pytest.raises(SystemExit, match=r"Install 64-bit Python 3\.13") as stop:
        install(("typst",))
    assert ("not the ARM64 one" in str(stop.value)) == arm
    made = []
    monkeypatch.setattr(launcher, "create_environment", lambda: made.append(True))
    assert install(()) and made


@pytest.mark.parametrize(("lacking", "complaint"), [(("install",), NO_WHEEL), (("typst",), "No space left on device")])
def test_being_offline_or_out_of_space_is_not_blamed_on_python(install, capsys, lacking, complaint):
    with pytest.raises(SystemExit, match="for the reason above"):
        install(lacking, complaint)
    said = capsys.readouterr().err
    assert complaint in said and "Trying" not in said


def test_an_old_python_can_read_as_far_as_its_refusal():
    ast.parse(Path(launcher.__file__).read_text(encoding="utf-8"), feature_version=(3, 6))


def test_without_its_reader_only_that_format_is_refused():
    script = (
        "import sys; sys.modules['pyreadstat'] = None; from ccplanner.cli.main import main\n"
        "print([main(['analyse', path]) for path in sys.argv[1:]])"
    )
    files = [resource("self-test") / name for name in ("people.sav", "people.xls")]
    done = subprocess.run([sys.executable, "-c", script, *files], capture_output=True, cwd=launcher.ROOT)
    assert done.stdout.split()[-2:] == [b"[2,", b"0]"]
    assert b"(pyreadstat) is not installed" in done.stderr
