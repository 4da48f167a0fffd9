"""Windows' own build of Python, with the pinned Windows wheels, run by Wine on Debian."""

import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from deploy.trial import ROOT, require, run

_VERSION = "3.11"
_COMPILER = "x86_64-w64-mingw32-gcc"
# Wheels built with Rust take their random numbers from this library, which Wine 8 lacks.
_BCRYPT_PRIMITIVES = """
#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) {
    return RtlGenRandom(data, (ULONG) size);
}
"""


@dataclass(frozen=True)
class Wine:
    """Keeps Python, and the Windows that it sees, in `folder`."""

    folder: Path

    @property
    def python(self) -> list[str | Path]:
        return ["wine", self.folder / "python" / "python.exe"]

    @property
    def how(self) -> dict[str, Any]:
        """For `subprocess`. The settings of this machine's Python and product stay behind."""
        ours = ("ADDT_", "NUMBA_", "PYTHON")
        environment = {k: v for k, v in os.environ.items() if not k.startswith(ours)}
        environment |= {
            "WINEPREFIX": str(self.folder / "prefix"),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree=;mshtml=",  # Python's own C library
            "PYTHONPATH": windows_path(ROOT),
        }
        # Python cannot start under Wine unless its standard streams are pipes.
        pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.STDOUT}
        return {"cwd": ROOT, "env": environment, **pipes}

    def show(self, *arguments: str) -> None:
        """Runs Python, and passes on its output as it comes."""
        command = [*self.python, "-u", *arguments]
        with subprocess.Popen(command, stdout=subprocess.PIPE, bufsize=0, **self.how) as process:
            while process.stdout and (said := process.stdout.read(4096)):
                os.write(sys.stdout.fileno(), said)
        require(process.returncode == 0, f"python {' '.join(arguments)} failed under Wine.")

    def set_up(self) -> None:
        """Leaves alone what is there already."""
        require(
            all(map(shutil.which, ("wine", _COMPILER, "micromamba"))),
            "This needs micromamba, and: apt install wine wine64 gcc-mingw-w64-x86-64-win32",
        )
        self.folder.mkdir(parents=True, exist_ok=True)
        if not (self.folder / "python").exists():
            self._install_python()
        self._install_wheels()
        if not self._library.exists():
            self._make_windows()

    @property
    def _library(self) -> Path:
        return self.folder / "prefix/drive_c/windows/system32/bcryptprimitives.dll"

    def _install_python(self) -> None:
        where = ("--prefix", self.folder / "python", "--platform", "win-64")
        what = ("--override-channels", "--channel", "conda-forge", f"python={_VERSION}")
        environment = os.environ | {"CONDA_OVERRIDE_WIN": "10"}
        run("micromamba", "create", "--yes", "--quiet", *where, *what, env=environment)
        shutil.rmtree(self.folder / "python/lib", ignore_errors=True)  # Windows takes it for Lib

    def _install_wheels(self) -> None:
        """By uv, since pip judges a requirement's markers by the machine that it runs on."""
        which = ("--python-platform", "x86_64-pc-windows-msvc", "--python-version", _VERSION)
        what = ("--only-binary", ":all:", "--requirements", ROOT / "requirements.txt")
        where = ("--target", self.folder / "python/Lib/site-packages")
        run(sys.executable, "-m", "uv", "pip", "install", "--quiet", *which, *what, *where)

    def _make_windows(self) -> None:
        # Wine 8 claims to be Windows 7, but its pipes behave as later versions' do. Python goes
        # by the claim, and so a pool of processes waits for ever on a message that it has read.
        run("wine", "winecfg", "-v", "win10", stdout=subprocess.DEVNULL, **self.how)
        for suffix in (".js", ".css", ".svg"):  # as some installers leave the registry
            entry = (rf"HKCR\{suffix}", "/v", "Content Type", "/d", "text/plain", "/f")
            run("wine", "reg", "add", *entry, stdout=subprocess.DEVNULL, **self.how)
        how = ("-shared", "-x", "c", "-o", self._library, "-", "-ladvapi32")
        run(_COMPILER, *how, input=_BCRYPT_PRIMITIVES)


def windows_path(path: Path) -> str:
    return "Z:" + str(path).replace("/", "\\")
