"""Run the dashboard."""

from argparse import ArgumentParser

from addt_core.cli.flags import Flags


def add_flags(parser: ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="The address to listen on (127.0.0.1)")
    parser.add_argument("--port", type=int, default=8050, metavar="N", help="The port (8050)")
    parser.add_argument("--open", action="store_true", help="Open it in the browser")


def run(flags: Flags) -> None:
    from addt_core.web.hosting.server import serve  # Dash takes a second to import

    serve(flags["host"], flags["port"], open_browser=flags["open"])
