"""Sets up a private environment in .venv if need be, then runs ccplanner or its tests.

python run.py                       opens the window
python run.py size --help           runs the command line
python run.py --test [PYTEST ARGS]  runs the tests, with no display
python run.py --build               builds dist/ccplanner, which runs without Python
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

# Older versions must be able to parse this whole file to get here, so it keeps to the syntax of Python 3.6.
if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit(f"ccplanner needs Python 3.11 or newer, and this is {sys.version.split()[0]}. Run it with a newer Python.")

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = str(ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
# Lists what is installed. It is empty while pip works, so an empty one marks an interrupted install.
RECEIPT = ENVIRONMENT / "ccplanner-installed.txt"


def say(message: str) -> None:
    """On standard error, so that `--json` prints nothing but JSON."""
    print(message, file=sys.stderr, flush=True)


def has_pip() -> bool:
    try:
        return subprocess.run([PYTHON, "-m", "pip", "--version"], capture_output=True).returncode == 0
    except OSError:
        return False


def create_environment() -> None:
    try:
        venv.create(ENVIRONMENT, clear=True, symlinks=os.name != "nt", with_pip=True)
    except (subprocess.CalledProcessError, SystemExit):
        sys.exit("This Python cannot make an environment. On Debian or Ubuntu:\n    sudo apt-get install python3-venv")


def install(target: str) -> None:
    """Does nothing if `target` was installed from these same files, in this same folder."""
    sources = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    digest = hashlib.sha256(os.fsencode(ROOT) + sources).hexdigest()
    receipt = RECEIPT.read_text().split() if RECEIPT.exists() else None
    if receipt and receipt[0] == digest and target in receipt and Path(PYTHON).exists():
        return
    say(f"Setting up {ENVIRONMENT}. The first time, this needs the internet and takes a minute or two.")
    if not has_pip():
        create_environment()
    command = [PYTHON, "-m", "pip", "install", "--disable-pip-version-check", "-c", "constraints.txt", "-e", target]
    if receipt == []:
        # pip would take a half-written package for a whole one.
        command.append("--ignore-installed")
    RECEIPT.write_text("")
    if subprocess.call(command, cwd=ROOT, stdin=subprocess.DEVNULL, stdout=sys.stderr):
        RECEIPT.write_text("" if receipt == [] else "failed")
        sys.exit("The install failed, for the reason above. Once that is put right, run the same command again.")
    RECEIPT.write_text(f"{digest} . {target}\n")


def run(arguments: list[str]) -> int:
    # -P keeps the user's current folder from shadowing a module.
    command = [PYTHON, "-P", "-m", *arguments]
    if os.name != "nt":
        # Take this process's place, so that Ctrl+C and kill reach the program itself.
        os.execv(PYTHON, command)
    return subprocess.call(command)


def run_tests(arguments: list[str]) -> int:
    os.chdir(ROOT)
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    options = ["-n", "auto", "--maxprocesses", "4"]
    if subprocess.call([PYTHON, "-c", "import sys, ccplanner.gui.preflight as p; sys.exit(p.obstacle())"]):
        if os.environ.get("CI") == "true":
            sys.exit("CI must run the window tests, so this is a failure.")
        say("\nThe window tests (tests/gui) are left out until that is put right. Running the rest.\n")
        options += ["--ignore", "tests/gui", "-p", "no:pytest-qt"]
    return run(["pytest", *options, *arguments])


def main(arguments: list[str]) -> int:
    testing, building = arguments[:1] == ["--test"], arguments == ["--build"]
    try:
        install(".[dev]" if testing or building else ".")
        if building:
            return subprocess.call([PYTHON, "-P", str(ROOT / "packaging" / "build.py")])
        return run_tests(arguments[1:]) if testing else run(["ccplanner", *arguments])
    except OSError as fault:
        sys.exit(f"Cannot use {ENVIRONMENT}: {fault}")
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
