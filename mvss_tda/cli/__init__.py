"""The `mvss-tda` command."""

from mvss_tda.cli.entry import main

__all__ = ["main"]
