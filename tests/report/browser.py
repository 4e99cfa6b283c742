"""Lays pages out in headless Chromium, all in one go, and measures them."""

import json
import os
import re
import subprocess
from html import escape, unescape
from pathlib import Path

from tests.support import program

FLAGS = [
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync", "--dump-dom",
    *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
]  # fmt: skip


def measured(pages, folder):
    chromium = program("chromium")
    frames = "".join(
        f'<iframe name="{name}" width="1100" srcdoc="{escape(page)}"></iframe>'
        for name, page in pages.items()
    )
    script = Path(__file__).with_name("measure.js").read_text()
    harness = folder / "harness.html"
    harness.write_text(
        f'<!doctype html><meta charset="utf-8"><script>{script}</script><body>{frames}', "utf-8"
    )
    command = [chromium, *FLAGS, f"--user-data-dir={folder / 'profile'}", harness.as_uri()]
    dump = subprocess.run(command, capture_output=True, encoding="utf-8", check=True, timeout=200).stdout
    return json.loads(unescape(re.search(r"<body>(.*)</body>", dump, re.DOTALL)[1]))
