"""Run the command as ``python -m scipy_bs``."""

from ._command.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
