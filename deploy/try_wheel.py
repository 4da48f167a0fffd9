"""Installs the project in a new environment outside the checkout, and uses it there."""

import argparse
import json
import os
import sys
import tempfile
import venv
from pathlib import Path

from deploy.trial import ROOT, output, passed, require, run, serving
from deploy.visit import BOND, FLAGS, visit

_PIP = (sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check")
_PLACES = {"addt_core": "addt_core", "pages": "addt_core/pages", "assets": "addt_core/assets"}
_INSTALLED = "import importlib.metadata as m; print(*m.files('addt-workbench'), sep='\\n')"


def main() -> None:
    parser = argparse.ArgumentParser("python tasks.py wheel", description=__doc__)
    parser.add_argument("--git", action="store_true", help="install the last commit by git+file")
    from_git = parser.parse_args().git
    with tempfile.TemporaryDirectory(prefix="addt-wheel-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        programs = _install(f"git+{ROOT.as_uri()}" if from_git else _wheel(folder), folder)
        # ADDT_CACHE stays as it is, so that kernels that are already compiled are found.
        environment = os.environ | {"ADDT_DATA": str(folder / "data"), "ADDT_WORKERS": "1"}
        for setting in ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE"):
            environment.pop(setting, None)
        apart = {"cwd": folder, "env": environment}
        _check_files(output(programs / "python", "-c", _INSTALLED, **apart).splitlines())
        fit = json.loads(output(programs / "addt", "fit", BOND, *FLAGS, "--json", **apart))
        life = fit["life"]["mean_path"]
        require(life["lower"] < life["estimate"] < life["upper"], f"addt fit gave {life}.")
        passed(f"addt fit: {fit['headline']}")
        with serving([programs / "addt", "serve"], **apart) as (_, address):
            visit(address)


def _wheel(folder: Path) -> str:
    run(*_PIP, "wheel", "--no-deps", "--wheel-dir", folder, ROOT)
    return str(next(folder.glob("*.whl")))


def _install(project: str, folder: Path) -> Path:
    """Returns the folder of the environment's programs."""
    venv.create(folder / "venv", symlinks=os.name != "nt")
    how = ("--no-compile", "--constraint", ROOT / "requirements.txt")
    run(*_PIP, "--python", folder / "venv", "install", *how, project)
    return folder / "venv" / ("Scripts" if os.name == "nt" else "bin")


def _check_files(installed: list[str]) -> None:
    """Every file of the product is installed, and all of them inside its one package."""
    tracked = output("git", "ls-files", *_PLACES, cwd=ROOT).splitlines()
    wanted = {f"{_PLACES[top]}/{rest}" for top, _, rest in (f.partition("/") for f in tracked)}
    missing = sorted(wanted - set(installed))
    require(not missing, f"These were not installed: {missing}")
    tops = {file.partition("/")[0] for file in installed} - {"addt_core", ".."}  # .. has `addt`
    strays = sorted(top for top in tops if not top.endswith(".dist-info"))
    require(not strays, f"These landed at the top of site-packages: {strays}")
    passed(f"{len(wanted)} files, all inside addt_core")


if __name__ == "__main__":
    main()
