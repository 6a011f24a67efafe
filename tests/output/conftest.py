import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from rmmrap_kit.output.report.page import Report


@pytest.fixture(scope="package")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("Debian's chromium is not installed")
    flags = ["--disable-background-networking", *["--no-sandbox"] * (os.geteuid() == 0)]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=flags)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a result's report, or a page. The test fails on any console message or request."""
    page, problems = browser.new_page(viewport={"width": 900, "height": 900}, offline=True), []
    file = tmp_path / "report.html"
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", problems.append)
    page.on("dialog", problems.append)
    page.on("request", lambda request: request.url == file.as_uri() or problems.append(request.url))

    def show(result, width=900):
        html = result if isinstance(result, str) else Report(result).html()
        file.write_text(html, encoding="utf-8")
        page.set_viewport_size({"width": width, "height": 900})
        page.goto(file.as_uri())
        page.wait_for_selector("body[data-ready]")
        return page

    yield show
    page.close()
    assert problems == []
