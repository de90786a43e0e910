"""The browser's checks do find the faults that they are relied on to find."""

import pytest
from browser import DESKTOP, overflows, violations

pytestmark = pytest.mark.slow


def page(folder, body):
    file = folder / "page.html"
    file.write_text(
        '<!doctype html><html lang="en"><title>Sample</title>'
        f"<main><h1>Sample</h1>{body}</main></html>"
    )
    return file


def test_axe_passes_a_sound_page_and_looks_into_folded_parts(browser, tmp_path):
    assert violations(browser, page(tmp_path, "<p>Plain</p>")) == []
    faint = '<details><summary>More</summary><p style="color: #ddd">Faint</p></details>'
    (found,) = violations(browser, page(tmp_path, faint))
    assert found.startswith("color-contrast")


def test_a_page_overflows_only_where_it_is_wider_than_the_window(browser, tmp_path):
    wide = page(tmp_path, '<p style="width: 500px">Wide</p>')
    assert overflows(browser, wide)
    assert not overflows(browser, wide, DESKTOP)
