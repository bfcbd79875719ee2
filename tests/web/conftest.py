import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

_NAMES = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-gpu"]


# Not of session scope, because Playwright holds this thread's event loop for as long as it runs.
@pytest.fixture(scope="package")
def window():
    """Opening a window costs as much as a test. The page stores nothing beyond its own tab."""
    path = next(filter(None, map(shutil.which, _NAMES)), None)
    if path is None:
        pytest.skip("Chromium is not on PATH; install it, or name it in CHROMIUM")
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_OFFLINE)
        size = {"width": 1366, "height": 768}
        context = browser.new_context(viewport=size, reduced_motion="reduce")
        context.new_page()  # keeps the window open
        yield context


@pytest.fixture
def page(window):
    """A new tab. It fails the test on a script error, a breach of its policy, or another host."""
    page = window.new_page()
    faults = []
    page.set_default_timeout(60_000)
    page.on("pageerror", faults.append)
    page.on("console", lambda line: "Content Security" in line.text and faults.append(line.text))
    own = ("http://127.0.0.1:", "blob:", "data:")
    page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
    yield page
    page.close()
    assert faults == []


@pytest.fixture
def home(page, sqlite_server):
    page.goto(sqlite_server.url)
    return page
