"""Run ruff on all code and mypy on the source. Fail if any of them does."""

import subprocess
import sys

CHECKS = (["ruff", "check"], ["ruff", "format", "--check"], ["mypy", "--strict"])

if __name__ == "__main__":
    statuses = [subprocess.call([sys.executable, "-m", *check]) for check in CHECKS]
    sys.exit(any(statuses))
