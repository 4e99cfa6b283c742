"""Where tests find cases and outside programs."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "examples"


def outside_case(name):
    """A case that holds other people's data, and so is not in the repository."""
    folder = Path(os.environ.get("OUTSIDE_CASES", ROOT.parent / "shared" / "cases"))
    if not (folder / name).exists():
        pytest.skip(f"the outside case {name} is not in the folder named by OUTSIDE_CASES")
    return folder / name


def program(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")
