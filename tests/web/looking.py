"""Judges a page as it stands. With SCREENSHOTS set to a folder, it also saves a picture at each width."""

import os
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe

PHONE, DESK = 380, 1280
_SETTLED = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(done))))"


def assert_usable(page, name):
    """At both widths nothing runs off the side, and axe finds no serious fault."""
    size = page.viewport_size
    for width in (PHONE, DESK):
        page.set_viewport_size({**size, "width": width})
        page.evaluate(_SETTLED)
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        if folder := os.environ.get("SCREENSHOTS"):
            page.screenshot(path=Path(folder, f"{name}-{width}.png"), full_page=True)
        assert_accessible(page)
    page.set_viewport_size(size)


def assert_accessible(page):
    # No script runs in a report's frame, so axe cannot.
    violations = (
        Axe().run(page, options={"iframes": False, "resultTypes": ["violations"]}).response["violations"]
    )
    serious = [each for each in violations if each["impact"] in ("serious", "critical")]
    assert [(each["id"], each["nodes"][0]["html"]) for each in serious] == []


def scrolling_sideways(scope, selector):
    """The text of each such element that is wider than its frame."""
    return scope.locator(selector).evaluate_all(
        "(all) => all.filter((el) => el.scrollWidth > el.clientWidth + 1).map((el) => el.textContent)"
    )


def report(page):
    return page.frame_locator("iframe")


def press(page, name):
    page.get_by_role("button", name=name).first.click()


def type_cells(page, *texts):
    """Types from the cell that has the focus onwards."""
    for position, text in enumerate(texts):
        if position:
            page.keyboard.press("Tab")
        page.keyboard.insert_text(text)


def field(scope, label):
    return scope.get_by_label(label, exact=True)
