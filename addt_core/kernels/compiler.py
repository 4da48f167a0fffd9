"""Compiles kernels once for each state of this folder's source.

numba checks only the file that defines a kernel, so it would keep an old formula that the kernel
imports from an edited file. The cache folder is therefore named by a hash of all the kernels.
"""

import hashlib
import os
import shutil
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from llvmlite.binding import get_host_cpu_name
from numba.core.caching import InTreeCacheLocator

Function = TypeVar("Function", bound=Callable[..., Any])


def source_hash(*folders: Path) -> str:
    """A short name for the Python source in these folders."""
    digest = hashlib.sha256()
    for folder in folders:
        for path in sorted(folder.rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def cache_root() -> Path:
    """The folder for all that can be computed again: ADDT_CACHE, or the user's cache folder."""
    return Path(os.environ.get("ADDT_CACHE") or platformdirs.user_cache_dir("addt", False))


@cache
def kernel_folder() -> Path:
    """Where this source's kernels, compiled for this processor, are kept.

    A NUMBA_CACHE_DIR that cannot be written, as in a container's image, is copied to the cache
    folder, so that its kernels are used and others can join them. The last resort is temporary.
    """
    processor = numba.config.CPU_NAME or get_host_cpu_name()
    source = source_hash(Path(__file__).parent)
    name = f"{source}-{numba.__version__}-{sys.implementation.cache_tag}-{processor}"
    own = cache_root() / "kernels"
    wanted = Path(os.environ.get("NUMBA_CACHE_DIR") or own) / name
    with suppress(OSError):
        return _writable(wanted)
    with suppress(OSError):
        return _writable(_copy(wanted, own / name))
    return _copy(wanted, Path(tempfile.mkdtemp(prefix="addt-kernels-")) / name)


def _writable(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()
    return folder


def _copy(original: Path, copy: Path) -> Path:
    """Whole or not at all, and never into an existing folder: an index names its files by number,
    so two sets of kernels must not mix."""
    if not copy.exists():
        with tempfile.TemporaryDirectory(dir=_writable(copy.parent)) as scratch:
            draft = _writable(Path(scratch) / copy.name)
            for file in original.iterdir() if os.access(original, os.R_OK) else ():
                shutil.copyfile(file, draft / file.name)
            with suppress(OSError):  # another process was first
                draft.rename(copy)
    return copy


class KernelLocator(InTreeCacheLocator):
    """Keeps kernels in `kernel_folder`, wherever the package is installed."""

    def get_cache_path(self) -> str:
        return str(kernel_folder())


def kernel(function: Function) -> Function:
    """Compile a function that other kernels call. Division by zero gives inf or NaN."""
    theirs = numba.config.CACHE_LOCATOR_CLASSES  # read once, when the function is decorated
    numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.{KernelLocator.__name__}"
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = theirs


def entry(function: Function) -> Function:
    """Compile a function that Python calls.

    numba compiles again for each memory layout and for read-only arrays, so array arguments are
    first made contiguous and writable.
    """
    compiled = kernel(function)

    @wraps(function)
    def call(*arguments: Any) -> Any:
        return compiled(*[_plain(a) if isinstance(a, np.ndarray) else a for a in arguments])

    return cast(Function, call)


def _plain(array: np.ndarray) -> np.ndarray:
    return array if array.flags.carray else np.array(array, order="C")
