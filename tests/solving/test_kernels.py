"""Compiled kernels: their cache follows every file that went into them, and no search waits for it."""

import importlib
import sys
import threading

import pytest

from aerovia.solving.search.loader import KernelLoader

FILES = {
    "units": "STEP = 1",
    "constants": "from sample.units import STEP\nOFFSET = 10 * STEP",
    "options": "from aerovia.solving.backends.numba import inner\nway = inner.using(fastmath={'nsz', 'afn'})",
    "records": "from typing import NamedTuple\nclass Pair(NamedTuple):\n  first: int\n  second: int",
    "leaf": "from sample.options import way\n@way\ndef scaled(n):\n  return 2 * n",
    "middle": """
from aerovia.solving.backends.numba import inner
from sample import leaf
from sample.constants import OFFSET
@inner
def shifted(n):
  return leaf.scaled(n) + OFFSET
""",
    "top": """
from aerovia.solving.backends.numba import entry
from sample.middle import shifted
from sample.records import Pair
@entry
def total(n):
  return shifted(Pair(n, 0).first)
""",
    "unrelated": "NOTHING = 0",
}


def forget_sample():
    for name in [name for name in sys.modules if name.partition(".")[0] == "sample"]:
        del sys.modules[name]


def fresh_total():
    """The kernel as a new process would import it."""
    forget_sample()
    return importlib.import_module("sample.top").total


@pytest.fixture
def sample(tmp_path, monkeypatch):
    (folder := tmp_path / "sample").mkdir()
    for name, text in {"__init__": "", **FILES}.items():
        (folder / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield folder
    forget_sample()


@pytest.mark.parametrize(
    ("file", "old", "new", "value", "is_cached"),
    [
        ("leaf", "2 * n", "3 * n", 13, False),
        ("units", "1", "2", 22, False),
        ("records", "first: int\n  second", "second: int\n  first", 10, False),
        ("options", ", 'afn'", "", 12, False),
        ("unrelated", "0", "1", 12, True),
    ],
)
def test_a_kernel_is_compiled_again_if_what_went_into_it_changes(sample, file, old, new, value, is_cached):
    assert fresh_total()(1) == 12
    (sample / f"{file}.py").write_text(FILES[file].replace(old, new))
    total = fresh_total()
    assert (total(1), bool(total.stats.cache_hits)) == (value, is_cached)


def test_loading_from_the_cache_is_never_put_off(sample):
    fresh_total()(1)
    assert KernelLoader(lambda: fresh_total()(1)).wait(lambda: False, compile_after_s=3600) == 12


def test_a_search_that_must_stop_leaves_the_loading_to_the_next():
    began, may_end = threading.Event(), threading.Event()
    loader = KernelLoader(lambda: began.set() or may_end.wait(60))
    assert loader.wait(began.is_set) is None
    may_end.set()
    assert loader.result() is True
