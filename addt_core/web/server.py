"""Serving the dashboard."""

import logging
import signal
import sys
import webbrowser

import waitress

from addt_core.errors import OptionError
from addt_core.service.settings import settings_from_environment
from addt_core.service.workbench import Workbench
from addt_core.web.application import create_app


def serve(host: str, port: int, open_browser: bool = False) -> None:
    """Serve until Ctrl-C or SIGTERM. Port 0 takes any free port."""
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    if not 0 <= port <= 65535:
        raise OptionError(f"There is no port {port}. Choose one from 1 to 65535 (--port).")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    workbench = Workbench(settings_from_environment())
    try:
        app = create_app(workbench)
        try:
            server = waitress.create_server(app.server, host=host, port=port, threads=8)
        except (OSError, ValueError) as fault:
            raise OptionError(
                f"Cannot listen on {host}, port {port}: {getattr(fault, 'strerror', fault)}. "
                "Choose another port (--port) or address (--host)."
            ) from None
        shown = "127.0.0.1" if host == "0.0.0.0" else f"[{host}]" if ":" in host else host
        url = (
            f"http://{shown}:{getattr(server, 'effective_port', port)}{app.get_relative_path('/')}"
        )
        print(f"ADDT Workbench is at {url} (Ctrl-C stops it)", flush=True)
        if open_browser:
            webbrowser.open(url)
        server.run()
    finally:
        workbench.close()
