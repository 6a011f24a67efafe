"""`python -m rmmrap_kit`."""

from rmmrap_kit.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
