"""Building the image with buildah, where there is no Docker engine and no registry to pull from."""

import shutil
import sys
import tomllib
from dataclasses import dataclass
from pathlib import Path

from deploy.trial import ROOT, output, require, run

IMAGE = "addt-workbench"
_BASE = "addt-base"


@dataclass(frozen=True)
class Buildah:
    """Keeps its images and containers in `folder`, apart from any others on the machine."""

    folder: Path

    def command(self, *arguments: str | Path) -> list[str | Path]:
        storage = ("--root", self.folder / "storage", "--runroot", self.folder / "state")
        return ["buildah", "--storage-driver", "vfs", *storage, *arguments]

    def __call__(self, *arguments: str | Path) -> str:
        return output(*self.command(*arguments)).strip()

    def has(self, image: str) -> bool:
        return f"localhost/{image}" in self("images", "--format", "{{.Name}}").split()


def build(buildah: Buildah) -> None:
    if not buildah.has(_BASE):
        _make_base(buildah)
    source = buildah.folder / "source"
    shutil.rmtree(source, ignore_errors=True)
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".git", ".venv", "wheels"))
    _download_wheels(source)
    how = ("--isolation", "chroot", "--pull-never", "--format", "docker")  # OCI has no health check
    run(*buildah.command("build", *how, "--build-arg", f"BASE={_BASE}", "--tag", IMAGE, source))


def _make_base(buildah: Buildah) -> None:
    """This machine's release of Debian, from the mirror that its apt uses."""
    which = ("Origin: Debian", "Label: Debian", "Component: main")
    listed = output("apt-get", "indextargets", "--format", "$(CODENAME) $(REPO_URI)", *which)
    mirrors = [line.split() for line in listed.splitlines() if "-" not in line.split()[0]]
    require(mirrors, "apt knows no Debian mirror. Run apt-get update.")
    release, mirror = mirrors[0]
    tree = buildah.folder / "base"
    shutil.rmtree(tree, ignore_errors=True)
    print(f"Making a base image of Debian {release}", flush=True)
    output("debootstrap", "--variant=minbase", "--include=python3-venv", release, tree, mirror)
    ours = f"python{sys.version_info.major}.{sys.version_info.minor}"
    theirs = (tree / "usr/bin/python3").readlink().name
    require(ours == theirs, f"The wheels must suit Debian's {theirs}. Make .venv with that Python.")
    for package in tree.glob("var/cache/apt/archives/*.deb"):
        package.unlink()
    container = buildah("from", "scratch")
    buildah("add", container, tree, "/")
    buildah("commit", "--quiet", "--rm", container, _BASE)
    shutil.rmtree(tree)


def _download_wheels(source: Path) -> None:
    project = tomllib.loads((source / "pyproject.toml").read_text(encoding="utf-8"))
    needed = (*project["project"]["dependencies"], *project["build-system"]["requires"])
    how = ("--quiet", "--only-binary", ":all:", "--constraint", source / "requirements.txt")
    run(sys.executable, "-m", "pip", "download", *how, "--dest", source / "wheels", *needed)
