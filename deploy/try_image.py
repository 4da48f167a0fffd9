"""Builds the image with buildah, and uses it as compose.yaml would run it."""

import argparse
import json
import os
import shutil
import signal
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from deploy.building import IMAGE, Buildah, build
from deploy.trial import output, passed, require, serving
from deploy.visit import BOND, FLAGS, visit

_GRACE = 10  # seconds that Docker waits after SIGTERM
_SCRATCH = ("/data", "/tmp", "/var/tmp", "/run/lock", "/dev", "/proc", "/sys")


@dataclass(frozen=True)
class Container:
    """`folder` holds what is mounted on /data and /tmp."""

    buildah: Buildah
    name: str
    folder: Path

    def command(self, *arguments: str) -> list[str | Path]:
        mounts = [f"--volume={self.folder / place}:/{place}" for place in ("data", "tmp")]
        how = ("--isolation", "chroot", "--cap-drop", "all", "--env", "ADDT_WORKERS=2", *mounts)
        return self.buildah.command("run", *how, self.name, "--", *arguments)


def main() -> None:
    parser = argparse.ArgumentParser("python tasks.py image", description=__doc__)
    parser.add_argument("--folder", type=Path, help="keep the images here, and reuse the base")
    parser.add_argument("--no-build", action="store_true", help="try the image kept in --folder")
    flags = parser.parse_args()
    require(
        shutil.which("buildah") and shutil.which("debootstrap") and os.geteuid() == 0,
        "Run this as root on Debian, after: apt install buildah debootstrap",
    )
    with tempfile.TemporaryDirectory(prefix="addt-image-") as scratch:
        buildah = Buildah((flags.folder or Path(scratch)).resolve())
        if not flags.no_build:
            build(buildah)
        container = Container(buildah, buildah("from", "--pull-never", IMAGE), Path(scratch))
        try:
            _try(container)
        finally:
            buildah("rm", container.name)


def _try(container: Container) -> None:
    config = json.loads(container.buildah("inspect", "--type", "image", IMAGE))["Docker"]["config"]
    require(list(config["Volumes"]) == ["/data"], f"The volumes are {config['Volumes']}.")
    root = Path(container.buildah("mount", container.name))
    for place in ("data", "tmp"):  # a new volume starts as a copy of the image's folder
        output("cp", "--archive", root / place, container.folder)
    _check_rights(container)
    before = _files_in(root)
    began = time.monotonic()
    with serving(container.command(*config["Cmd"])) as (process, address):
        passed(f"serving after {time.monotonic() - began:.1f} s")
        _, *check, _ = config["Healthcheck"]["Test"]
        health = container.command(*check, str(urlsplit(address).port))
        output(*health)
        visit(address)
        _check_report(container)
        _check_stop(process)
    require(subprocess.run(health, capture_output=True).returncode, "Healthy with no server.")
    passed("the health check, with the server up and down")
    (shipped,) = root.glob("opt/addt/kernels/*-generic")
    used = container.folder / "data/cache/kernels" / shipped.name
    compiled = _contents(used).items() ^ _contents(shipped).items()
    require(not compiled, f"Not the image's kernels: {sorted({name for name, _ in compiled})}")
    passed("nothing was compiled")
    changed = _files_in(root).items() ^ before.items()
    require(not changed, f"Written outside /data and /tmp: {sorted(changed)}")
    passed("nothing was written outside /data and /tmp")


def _check_rights(container: Container) -> None:
    user = output(*container.command("id", "-u")).strip()
    require(user != "0", "The image runs as root.")
    skipped = [word for place in _SCRATCH for word in ("-path", place, "-prune", "-o")]
    search = ("!", "-type", "l", "-writable", "-print", "-o", "!", "-readable", "-prune")
    writable = output(*container.command("find", "/", *skipped, *search))
    require(not writable, f"User {user} can write to:\n{writable}")
    passed(f"user {user}, who cannot write to the image")


def _check_report(container: Container) -> None:
    shutil.copyfile(BOND, container.folder / "tmp" / "bond.csv")
    how = ("--bootstrap", "100", "--out", "/data/bond.pdf")
    output(*container.command("addt", "report", "/tmp/bond.csv", *FLAGS, *how))
    pdf = (container.folder / "data" / "bond.pdf").read_bytes()
    require(pdf.startswith(b"%PDF") and b"DejaVuSans" in pdf, "The report is no PDF with its font.")
    passed(f"a PDF report of {len(pdf) // 1000} kB")


def _check_stop(buildah_run: "subprocess.Popen[str]") -> None:
    """Signals the server alone, as Docker does. It must take its workers with it."""
    family = _descendants(buildah_run.pid)
    workers = [pid for pid in family if "LokyProcess" in _about(pid, "cmdline")]
    require(len(workers) == 2, f"Two workers should be running, not {len(workers)}.")
    # Not by its command line, which buildah's own processes repeat.
    server = int(_about(workers[0], "status").partition("\nPPid:")[2].split()[0])
    began = time.monotonic()
    os.kill(server, signal.SIGTERM)
    while left := [pid for pid in family if _about(pid, "cmdline")]:
        require(time.monotonic() - began < _GRACE, f"Processes {left} outlived SIGTERM.")
        time.sleep(0.05)
    took = time.monotonic() - began
    require(buildah_run.wait() == 0, f"SIGTERM ended the server with {buildah_run.returncode}.")
    passed(f"the server and its workers stopped {took:.1f} s after SIGTERM")


def _descendants(pid: int) -> list[int]:
    everyone = [int(entry.name) for entry in Path("/proc").glob("[0-9]*")]
    children = [each for each in everyone if f"\nPPid:\t{pid}\n" in _about(each, "status")]
    return [each for child in children for each in (child, *_descendants(child))]


def _about(pid: int, what: str) -> str:
    """Empty once the process has ended."""
    try:
        return Path(f"/proc/{pid}/{what}").read_text(errors="replace")
    except OSError:
        return ""


def _files_in(root: Path) -> dict[Path, int]:
    files = (Path(folder, name) for folder, _, names in os.walk(root) for name in names)
    return {file: file.lstat().st_mtime_ns for file in files}


def _contents(folder: Path) -> dict[str, bytes]:
    return {file.name: file.read_bytes() for file in folder.glob("*")}


if __name__ == "__main__":
    main()
