"""Pages as a reader's browser shows them: Debian's Chromium, driven by Playwright.

A test takes the `browser` fixture and is marked `slow`. The libraries are imported late, since
the quick tests also run where only the `test` extra is installed.
"""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest

# Widths in CSS pixels. The phone's is the one at which WCAG asks that a page still fits.
PHONE, TABLET, DESKTOP = 320, 820, 1280


@pytest.fixture(scope="session")
def browser():
    """A headless Chromium. Where CDC_REQUIRE_BROWSER is set, its absence is a failure."""
    missing = pytest.fail if os.environ.get("CDC_REQUIRE_BROWSER") else pytest.skip
    program = shutil.which("chromium")
    if program is None:
        missing("no browser (chromium)")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        missing("no playwright: install the dev extra")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program)
        yield chromium
        chromium.close()


@contextmanager
def opened(browser, file, width=DESKTOP):
    """An HTML file in a window of that width, with no network and all folded parts unfolded."""
    with browser.new_context(viewport={"width": width, "height": 800}, offline=True) as window:
        page = window.new_page()
        page.goto(Path(file).resolve().as_uri())
        page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
        yield page


def violations(browser, file, width=PHONE):
    """What axe-core finds against an HTML file: a line for each rule and element."""
    from axe_playwright_python.sync_playwright import Axe

    with opened(browser, file, width) as page:
        found = Axe().run(page).response["violations"]
    return [
        f"{rule['id']}: {rule['help']}: {node['html'][:120]}"
        for rule in found
        for node in rule["nodes"]
    ]


def overflows(browser, file, width=PHONE):
    """Whether the page as a whole scrolls sideways. A table may, within a box of its own."""
    with opened(browser, file, width) as page:
        return page.evaluate(
            "document.documentElement.scrollWidth > document.documentElement.clientWidth"
        )


def screenshot(browser, file, out, width=DESKTOP):
    """Save the whole page as a PNG, to look at."""
    with opened(browser, file, width) as page:
        page.screenshot(path=out, full_page=True)
