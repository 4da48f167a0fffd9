"""`python -m addt_core` is the `addt` command."""

from addt_core.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
