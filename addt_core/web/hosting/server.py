"""Serving the dashboard."""

import gc
import logging
import signal
import socket
import sys
import webbrowser

import waitress
from waitress.adjustments import Adjustments

from addt_core.data import limits
from addt_core.errors import OptionError
from addt_core.service.logs import start_logging
from addt_core.service.settings import (
    DEMO,
    PERSONAL,
    Settings,
    is_loopback,
    settings_from_environment,
)
from addt_core.service.workbench import Workbench
from addt_core.web.application import create_app
from addt_core.web.hosting.guard import LARGEST_REQUEST

_log = logging.getLogger(__name__)


def serve(host: str, port: int, open_browser: bool = False) -> None:
    """Serve until Ctrl-C or SIGTERM. Port 0 takes any free port."""
    start_logging()
    if not 0 <= port <= 65535:
        raise OptionError(f"There is no port {port}. Choose one from 1 to 65535 (--port).")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    settings = settings_from_environment(host)
    sockets = _listen(host, port)
    workbench = Workbench(settings)
    try:
        app = create_app(workbench)
        server = waitress.create_server(app.server, sockets=sockets, **_tuning(settings))
        shown = "127.0.0.1" if host == "0.0.0.0" else f"[{host}]" if ":" in host else host
        url = f"http://{shown}:{sockets[0].getsockname()[1]}{app.get_relative_path('/')}"
        print(f"ADDT Workbench is at {url} (Ctrl-C stops it)", flush=True)
        _log.info("The mode is %s. The data folder is %s.", settings.mode, settings.data_folder)
        if settings.mode == PERSONAL and not is_loopback(host):
            _log.warning("In personal mode, whoever can reach this port can open every study.")
        if open_browser:
            webbrowser.open(url)
        gc.freeze()  # or each full collection would search the program, and hold up every slider
        server.run()
    finally:
        workbench.close()


def _listen(host: str, port: int) -> list[socket.socket]:
    """waitress's own sockets have SO_REUSEADDR, with which Windows lets them take a busy port."""
    try:
        places = Adjustments(host=host, port=port).listen
        return [socket.create_server(address, family=family) for family, *_, address in places]
    except (OSError, ValueError) as fault:
        cause = str(getattr(fault, "strerror", fault)).partition(" (while")[0].rstrip(".")
        raise OptionError(
            f"Cannot listen on {host}, port {port}: {cause}. If ADDT Workbench is running already, "
            "use that one. Otherwise choose another port (--port) or address (--host)."
        ) from None


def _tuning(settings: Settings) -> dict[str, object]:
    upload = 0 if settings.mode == DEMO else limits.FILE_SIZE.most
    return {
        "threads": 16,  # so that a few slow fits or reports leave some for the sliders
        "connection_limit": 400,  # a browser keeps up to six open
        "max_request_body_size": upload + 2 * LARGEST_REQUEST,
        # `guard` needs the connection's own address, and judges a proxy's headers itself.
        "clear_untrusted_proxy_headers": False,
    }
