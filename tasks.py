"""Project tasks, on Windows, macOS and Linux. Each does the set-up that it needs, in .venv.

Usage: python tasks.py TASK [arguments for the task's tool]
"""

import hashlib
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(PROGRAMS / ("python.exe" if os.name == "nt" else "python"))


def setup(*arguments: str) -> None:
    """Install the project and its tools into .venv, and compile the kernels (or --no-kernels)."""
    install(tools=True)
    if "--no-kernels" not in arguments:
        run(PYTHON, "-m", "addt_core.service.compiling")


def serve(*arguments: str) -> None:
    """Run the dashboard. Takes the flags of `addt serve`."""
    install(tools=False)  # the server compiles the kernels while it starts serving
    command = [PYTHON, "-m", "addt_core", "serve", *["--open"] * sys.stdout.isatty(), *arguments]
    if os.name == "posix":  # become the server, so that signals reach it
        os.execv(PYTHON, command)
    run(*command)


def test(*arguments: str) -> None:
    """Run the tests. Takes pytest's arguments."""
    setup()
    run(
        PYTHON,
        "-m",
        "pytest",
        *(arguments or ("-n", "auto", "--maxprocesses", "4", "--dist", "loadfile")),
        threads="1",
    )


def golden(*arguments: str) -> None:
    """Write the pinned JSON in tests/golden again. Takes words that choose cases."""
    setup()
    run(PYTHON, "-m", "tests.golden.cases", *arguments, threads="1")


def lint(*_arguments: str) -> None:
    """Run ruff, mypy and import-linter."""
    install(tools=True)
    run(PYTHON, "-m", "ruff", "check", ".")
    run(PYTHON, "-m", "ruff", "format", "--check", ".")
    run(PYTHON, "-m", "mypy")
    run(str(PROGRAMS / "lint-imports"))


def bench(*arguments: str) -> None:
    """Time the product against R's nlme. Takes words that choose rows."""
    setup()
    run(PYTHON, "-m", "benchmarks", *arguments, threads="1")


def validate(*arguments: str) -> None:
    """Run the simulation studies behind docs/validation.md. Resumes where it stopped."""
    setup()
    run(PYTHON, "-m", "validation", *arguments, threads="1")


def wheel(*arguments: str) -> None:
    """Install the wheel in a new environment, and try it there. Takes --git."""
    create_environment()
    run(PYTHON, "-m", "deploy.try_wheel", *arguments, threads="1")


def image(*arguments: str) -> None:
    """Build the container image with buildah, and try it. Needs Debian and root."""
    create_environment()
    run(PYTHON, "-m", "deploy.try_image", *arguments)


def windows(*arguments: str) -> None:
    """Try the product on Windows Python, under Wine. Needs Debian. Takes --only, and pytest's."""
    setup()
    install_uv()
    run(PYTHON, "-m", "deploy.try_windows", *arguments, threads="1")


def lowest(*arguments: str) -> None:
    """Run the tests at the lowest versions that pyproject.toml allows. Takes pytest's arguments."""
    install_uv()
    with tempfile.TemporaryDirectory(prefix="addt-lowest-", ignore_cleanup_errors=True) as folder:
        venv.create(folder, symlinks=os.name != "nt")
        python = str(Path(folder) / Path(PYTHON).relative_to(VENV))
        what = ("--resolution", "lowest-direct", "--all-extras", "--requirements", "pyproject.toml")
        run(PYTHON, "-m", "uv", "pip", "install", "--python", python, *what)
        pins = ("--ignore", "tests/test_requirements.py")  # which describe another environment
        run(python, "-m", "pytest", *pins, *arguments, threads="1")


def lock(*arguments: str) -> None:
    """Pin pyproject.toml's dependencies in requirements.txt. Takes --upgrade."""
    install_uv()
    how = ("--all-extras", "--universal", "--python-version", "3.11", "--no-annotate", "--quiet")
    header = ("--custom-compile-command", "python tasks.py lock")
    run(
        PYTHON,
        "-m",
        "uv",
        "pip",
        "compile",
        "pyproject.toml",
        "-o",
        "requirements.txt",
        *how,
        *header,
        *arguments,
    )


_TASKS = (setup, serve, test, golden, lint, bench, validate, wheel, image, windows, lowest, lock)
TASKS = {task.__name__: task for task in _TASKS}


def create_environment() -> None:
    if not Path(PYTHON).exists() or not any(PROGRAMS.glob("pip*")):
        try:
            venv.create(VENV, clear=True, with_pip=True, symlinks=os.name != "nt")
        except subprocess.CalledProcessError:
            sys.exit("This Python cannot make environments. On Debian: apt install python3-venv")


def install(tools: bool) -> None:
    """Does nothing when .venv already matches the dependencies."""
    create_environment()
    inputs = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "requirements.txt"))
    digest = hashlib.sha256(inputs + bytes(ROOT)).hexdigest()
    stamp, wanted = VENV / "installed", f"{digest} with tools" if tools else digest
    if not (stamp.exists() and stamp.read_text().startswith(wanted)):
        print("Installing into .venv. This takes a minute or two, once.", flush=True)
        pip = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
        run(*pip, "--constraint", "requirements.txt", "--editable", ".[dev]" if tools else ".")
        stamp.write_text(wanted)


def install_uv() -> None:
    create_environment()
    run(PYTHON, "-m", "pip", "install", "--quiet", "uv")


def run(*command: str, threads: str | None = None) -> None:
    limits = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), threads) if threads else {}
    if code := subprocess.run(command, cwd=ROOT, env={**limits, **os.environ}).returncode:
        sys.exit(code)


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("ADDT Workbench needs Python 3.11 or later.")
    name, *arguments = sys.argv[1:] or [""]
    if name not in TASKS:
        print(__doc__, *(f"  {key:9}{task.__doc__}" for key, task in TASKS.items()), sep="\n")
        sys.exit(0 if name in ("", "-h", "--help") else 2)
    try:
        TASKS[name](*arguments)
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
