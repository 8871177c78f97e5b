"""The book builds, and reads with no network."""

import subprocess
import sys
from pathlib import Path

from playwright.sync_api import expect

BUILD = Path(__file__).parents[2] / "tools" / "build_book.py"


def test_the_book_shows_figures_and_equations_offline(browser, tmp_path):
    subprocess.run([sys.executable, BUILD, tmp_path], check=True)
    page, requested = browser.new_page(offline=True), []
    page.on("request", lambda request: requested.append(request.url))
    page.goto((tmp_path / "index.html").as_uri())
    page.locator(".sidebar-tree").get_by_role("link", name="04 ·").click()
    expect(page.locator("mjx-container").first).to_be_visible()
    expect(page.locator("mjx-merror")).to_have_count(0)
    page.wait_for_function("document.querySelector('.cell_output img').naturalWidth > 500")
    page.locator(".sidebar-tree").get_by_role("link", name="rkwidgets.rtd").click()
    expect(page.locator("[id='rkwidgets.rtd.Dispersion']")).to_contain_text("peclet")
    page.close()
    assert all(url.startswith(("file:", "data:")) for url in requested)
