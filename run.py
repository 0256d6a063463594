"""Sets up a private environment in .venv if need be, then runs ccplanner or its tests.

python run.py                       opens the window
python run.py size --help           runs the command line
python run.py --test [PYTEST ARGS]  runs the tests, with no display
python run.py --build               builds a copy in dist/ that runs without Python
"""

import hashlib
import os
import re
import subprocess
import sys
import sysconfig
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


def pip(*arguments: str) -> str:
    """Installs from wheels only, since few users have a compiler. Gives pip's complaint, or "" if all went well."""
    command = [PYTHON, "-m", "pip", "install", "--disable-pip-version-check", "--only-binary=:all:", *arguments]
    done = subprocess.run(
        command, cwd=ROOT, stdin=subprocess.DEVNULL, stdout=sys.stderr, stderr=subprocess.PIPE, errors="replace"
    )
    return (done.stderr.strip() or "pip stopped, and gave no reason.") if done.returncode else ""


def requirements(target: str) -> list[str]:
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return [*project["dependencies"], *(project["optional-dependencies"]["dev"] if target == ".[dev]" else [])]


def lacks_wheels(complaint: str) -> bool:
    if not re.search("No matching distribution|ResolutionImpossible|requires? a different Python", complaint):
        return False
    # pip says the same when it is offline, so ask for a package that has a wheel for every system.
    return not pip("--quiet", "--dry-run", "--ignore-installed", "--no-deps", "tomli-w")


def which_python() -> str:
    system = sysconfig.get_platform()
    advice = "Install 64-bit Python 3.13 from python.org"
    if system == "win-arm64":
        advice += (
            ". Choose its 'Windows installer (64-bit)', not the ARM64 one: Windows 11 runs it on ARM computers too"
        )
    return (
        f"Some libraries that ccplanner needs are not made for this Python ({sys.version.split()[0]}, {system}).\n"
        f"{advice}. Then run the same command with that Python.\n"
        "If you already use that one, this system may be too old: see docs/install.md."
    )


def install_libraries(wanted: list[str], options: list[str]) -> str:
    """Settles for less, step by step, while wheels are lacking. Gives pip's last complaint, or "" for success."""
    complaint = pip(*options, "-c", "constraints.txt", *wanted)
    if not lacks_wheels(complaint):
        return complaint
    say("The tested versions of the libraries are not all made for this system. Trying other versions.")
    complaint = pip(*options, *wanted)
    if not lacks_wheels(complaint):
        return complaint
    say("Trying without the reader of Stata, SPSS and SAS files. Everything else works without it.")
    complaint = pip(*options, *(name for name in wanted if not name.startswith("pyreadstat")))
    if lacks_wheels(complaint):
        RECEIPT.write_text("unsuitable")
        sys.exit(f"{complaint}\n\n{which_python()}")
    return complaint


def install(target: str) -> None:
    """Does nothing if `target` was installed from these same files, in this same folder."""
    sources = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    digest = hashlib.sha256(os.fsencode(ROOT) + sources).hexdigest()
    receipt = RECEIPT.read_text().split() if RECEIPT.exists() else None
    if receipt and receipt[0] == digest and target in receipt and Path(PYTHON).exists():
        return
    say(f"Setting up {ENVIRONMENT}. The first time, this needs the internet and takes a minute or two.")
    # An environment keeps to the Python that made it, and the user was told to try another.
    if receipt == ["unsuitable"] or not has_pip():
        create_environment()
    # pip would take a half-written package for a whole one.
    options = ["--ignore-installed"] if receipt == [] else []
    RECEIPT.write_text("")
    complaint = install_libraries(requirements(target), options) or pip(*options, "--no-deps", "-e", ".")
    if complaint:
        RECEIPT.write_text("" if receipt == [] else "failed")
        say(complaint)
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
            return subprocess.call([PYTHON, str(ROOT / "packaging" / "build.py")])
        return run_tests(arguments[1:]) if testing else run(["ccplanner", *arguments])
    except OSError as fault:
        sys.exit(f"Cannot use {ENVIRONMENT}: {fault}")
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
