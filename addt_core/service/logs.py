"""The server's log, which holds no measurement data.

The text of an exception or a warning may quote a cell, so only its kind and place are logged.
"""

import logging
import sys
import threading
import traceback
import warnings
from typing import Any

from addt_core.service.settings import choice

_log = logging.getLogger(__name__)


def start_logging() -> None:
    """For the server, and again for each of its worker processes."""
    level = choice("ADDT_LOG_LEVEL", ("info", "warning", "error"), "info")
    logging.basicConfig(level=level.upper(), format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    logging.setLogRecordFactory(_discreet_record)  # which also covers the libraries' own handlers
    warnings.showwarning = _warned
    sys.excepthook = lambda _kind, fault, _trace: _log.error("A process failed.", exc_info=fault)
    threading.excepthook = lambda hook: _log.error("A thread failed.", exc_info=hook.exc_value)


def _discreet_record(*arguments: Any, **named: Any) -> logging.LogRecord:
    record = logging.LogRecord(*arguments, **named)
    if isinstance(record.msg, BaseException):
        record.msg = _kind(record.msg)
    if isinstance(record.args, tuple):
        record.args = tuple(_kind(a) if isinstance(a, BaseException) else a for a in record.args)
    if record.exc_info and record.exc_info[1]:
        record.exc_text, record.exc_info = _trace(record.exc_info[1]), None
    return record


def _trace(fault: BaseException | None) -> str:
    chain: list[BaseException] = []
    while fault is not None and fault not in chain:
        chain.append(fault)
        fault = fault.__cause__ or fault.__context__
    return "\nwhich came from\n".join(
        f"Traceback:\n{''.join(traceback.format_tb(each.__traceback__))}{_kind(each)}"
        for each in chain
    )


def _kind(fault: BaseException) -> str:
    reason = f": {fault.strerror}" if isinstance(fault, OSError) and fault.strerror else ""
    return type(fault).__name__ + reason


def _warned(
    message: object, category: type, filename: str, lineno: int, file: Any = None, line: Any = None
) -> None:
    _log.warning("%s at %s:%d", category.__name__, filename, lineno)
