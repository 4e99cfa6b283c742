"""Stops an install early, and clearly, on a Python for which the solvers have no wheels."""

import sys

if not (3, 11) <= sys.version_info[:2] <= (3, 13):
    sys.exit(
        "Aerovia needs Python 3.11, 3.12 or 3.13, since its solvers have no wheels for others. This is "
        + sys.version.split()[0]
        + ". Name another, as in: make install PYTHON=python3.12"
    )
