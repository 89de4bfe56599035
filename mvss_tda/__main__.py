"""`python -m mvss_tda` is the `mvss-tda` command."""

from mvss_tda.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
