"""Compiles kernels once for each state of this folder's source, and only when they are first used.

numba's own cache checks only the file that defines a kernel, so it would keep an old formula that
the kernel imports from an edited file, and it trusts whatever it reads. Here the folder is named by
a hash of all the kernels, and each file starts with a checksum of the rest.
"""

import hashlib
import os
import pickle
import shutil
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
import platformdirs

from addt_core.durable import check_writable, replace_file, unfinished_in
from addt_core.progress import interrupt, resume

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILING = "compiling for this machine, which happens once"

_unlinked: list[tuple[Callable[..., Any], bool]] = []


def source_hash(*folders: Path) -> str:
    """A short name for the Python source in these folders."""
    digest = hashlib.sha256()
    for folder in folders:
        for path in sorted(folder.rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


_SOURCE = source_hash(Path(__file__).parent)  # as imported, whatever is installed later


def cache_root() -> Path:
    """The folder for all that can be computed again: ADDT_CACHE, or the user's cache folder."""
    return Path(os.environ.get("ADDT_CACHE") or platformdirs.user_cache_dir("addt", False))


@cache
def kernel_folder() -> Path:
    """Where this source's kernels, compiled for this processor, are kept.

    A NUMBA_CACHE_DIR that cannot be written, as in a container's image, is copied to the cache
    folder, so that its kernels are used and others can join them. The last resort is temporary.
    """
    import numba
    from llvmlite.binding import get_host_cpu_name

    processor = numba.config.CPU_NAME or get_host_cpu_name()
    name = f"{_SOURCE}-{numba.__version__}-{sys.implementation.cache_tag}-{processor}"
    own = cache_root() / "kernels"
    wanted = Path(os.environ.get("NUMBA_CACHE_DIR") or own) / name
    with suppress(OSError):
        return _writable(wanted)
    with suppress(OSError):
        return _writable(_copy(wanted, own / name))
    return _copy(wanted, Path(tempfile.mkdtemp(prefix="addt-kernels-")) / name)


def _writable(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    check_writable(folder)
    return folder


def _copy(original: Path, copy: Path) -> Path:
    """Whole or not at all, and never into an existing folder."""
    if not copy.exists():
        draft = _writable(unfinished_in(copy.parent))
        try:
            for file in original.iterdir() if os.access(original, os.R_OK) else ():
                shutil.copyfile(file, draft / file.name)
            with suppress(OSError):  # another process was first
                draft.rename(copy)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    return copy


def kernel(function: Function) -> Function:
    """Compile a function that only borrows arrays. It counts no references to them, which makes it
    quicker to compile and to run. Division by zero gives inf or NaN."""
    return _compiled(function, allocates=False)


def allocating_kernel(function: Function) -> Function:
    """The same for one that makes arrays, or is given them by a kernel that it calls."""
    return _compiled(function, allocates=True)


def _compiled(function: Function, allocates: bool) -> Function:
    """numba compiles again for each memory layout and for read-only arrays, so the arrays that
    Python passes are first made contiguous and writable."""

    @wraps(function)
    def call(*arguments: Any) -> Any:
        return _dispatcher(function)(
            *[
                np.array(a, order="C") if isinstance(a, np.ndarray) and not a.flags.carray else a
                for a in arguments
            ]
        )

    _unlinked.append((call, allocates))
    return cast(Function, call)


@cache
def _dispatcher(function: Callable[..., Any]) -> Any:
    import numba

    dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    dispatcher._cache = _MachineCode(function)
    return dispatcher


class _MachineCode:
    """A kernel's files, one a signature. numba calls it, holding the compiler's lock."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        """None if the file is missing or damaged, and numba then compiles the kernel."""
        from numba.core.compiler import CompileResult
        from numba.core.runtime import rtsys

        with suppress(OSError):
            checksum, _, code = self._path(signature).read_bytes().partition(b"\n")
            if checksum == _checksum(code):
                rtsys.initialize(context)
                return CompileResult._rebuild(context, *pickle.loads(code))
        _prepare_to_compile()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        from numba.core.serialize import dumps

        code = dumps(compiled._reduce())
        with suppress(OSError):  # a full disk costs only the next start's time
            replace_file(self._path(signature), _checksum(code) + b"\n" + code)
        resume()

    def _path(self, signature: Any) -> Path:
        return kernel_folder() / f"{self._name}-{_checksum(str(signature).encode()).decode()}.nbc"


def _checksum(data: bytes) -> bytes:
    return hashlib.sha256(data).hexdigest()[:16].encode()


def _prepare_to_compile() -> None:
    from addt_core.kernels.linking import link_into_callers

    interrupt(COMPILING)
    while _unlinked:
        link_into_callers(*_unlinked.pop())
