"""`python app.py` serves the dashboard. It takes the flags of `addt serve`."""

import sys

from addt_core.cli import main

if __name__ == "__main__":
    sys.exit(main(["serve", *sys.argv[1:]]))
