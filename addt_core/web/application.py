"""The Dash application."""

from pathlib import Path
from urllib.parse import quote

import dash

from addt_core.service.settings import DEMO, settings_from_environment
from addt_core.service.workbench import Workbench
from addt_core.web import live, plot_downloads, plotting, profile_routes
from addt_core.web.data import routes as data_routes
from addt_core.web.fit import save_analysis
from addt_core.web.hosting import demo, guard, health
from addt_core.web.planning import downloads as plan_downloads
from addt_core.web.report import downloads as report_downloads
from addt_core.web.shell import shell
from addt_core.web.studies import transfers


def create_app(workbench: Workbench | None = None) -> dash.Dash:
    """Its `server` is a plain WSGI application. Dash allows one application in a process."""
    package = Path(__file__).parents[1]
    root = package if (package / "pages").is_dir() else package.parent  # a wheel, or the checkout
    workbench = workbench or Workbench(settings_from_environment(host=""))
    app = dash.Dash(
        __name__,
        title="ADDT Workbench",
        update_title="",
        url_base_pathname=workbench.settings.url_prefix,
        use_pages=True,
        pages_folder=str(root / "pages"),
        assets_folder=str(root / "assets"),
        suppress_callback_exceptions=True,  # or every page would be rendered to list its ids
        include_pages_meta=False,
        enable_mcp=False,  # whatever the environment says
    )
    # In the page itself, since a browser asks for an icon again at each change of the address.
    icon = quote((root / "assets/icons/logo.svg").read_text("utf-8"))
    app.index_string = app.index_string.replace("<html>", '<html lang="en">').replace(
        "{%favicon%}",
        f'<link rel="icon" href="data:image/svg+xml,{icon}"><!--{{%favicon%}}-->',
    )
    app.layout = shell()
    guard.install(app, workbench)
    health.install(app, workbench)
    live.install(app)
    save_analysis.install(app)
    plotting.install(app)
    plan_downloads.install(app)
    transfers.install(app)
    profile_routes.install(app)
    plot_downloads.install(app)
    data_routes.install(app)
    report_downloads.install(app)
    if workbench.settings.mode == DEMO:
        demo.prepare_in_background(app, workbench)
    return app
