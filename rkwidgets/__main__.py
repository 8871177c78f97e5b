"""`python -m rkwidgets` is the `rkwidgets` command."""

from rkwidgets.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
