"""A real server in its own process, and a real browser, for tests and benchmarks."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
    "--disable-gpu",
    # Chromium would otherwise load its own address bar as a web page in every new window.
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,InitialWebUI,PreloadTopChromeWebUI,"
    "AimEnabled,HttpsUpgrades,MediaRouter,NetworkTimeServiceQuerying,OptimizationHints,"
    "PaintHolding,PreconnectToSearch",
]
NO_CHROMIUM = (
    "no Chromium on PATH: install it (Debian: apt install chromium), or set ADDT_CHROMIUM to "
    "a Chrome or Edge executable"
)


def find_chromium():
    names = (os.environ.get("ADDT_CHROMIUM"), "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, (shutil.which(name) for name in names if name)), None)


@contextmanager
def running_server(folder, port=0, **environment):
    """Yields the process, with its address as `url`. Results and studies live in `folder`."""
    from addt_core.kernels.compiler import kernel_folder

    settings = {
        "ADDT_DATA": str(folder / "data"),
        "ADDT_CACHE": str(folder / "cache"),
        "NUMBA_CACHE_DIR": str(kernel_folder().parent),
        "ADDT_WORKERS": "2",
    }
    command = [sys.executable, "-m", "addt_core", "serve", "--port", str(port)]
    env = os.environ | settings | environment
    with subprocess.Popen(command, cwd=ROOT, env=env, stdout=subprocess.PIPE, text=True) as process:
        try:
            process.url = re.search(r"(http://\S+)/ ", process.stdout.readline())[1]
            yield process
        finally:
            process.terminate()


@contextmanager
def running_chromium(*flags):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        arguments = [*_QUIET, *flags]
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=arguments)
        yield browser
        browser.close()
