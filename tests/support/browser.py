"""A real headless Chromium, for tests of pages. HRN_CHROMIUM names it if it is not on the PATH."""

import os
import shutil

import pytest

_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")

# These keep the browser from calling its maker.
_FLAGS = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)


def system_browser():
    return os.environ.get("HRN_CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)


def launch(playwright):
    """The system's browser, or else the one that `playwright install chromium` fetched."""
    path = system_browser()
    if path is None and not shutil.which(playwright.chromium.executable_path):
        raise RuntimeError("These tests need Chromium or Chrome: install one, or name it in HRN_CHROMIUM.")
    return playwright.chromium.launch(executable_path=path, args=_FLAGS)


@pytest.fixture(scope="module")
def browser():
    """One for each module, since Playwright keeps an event loop running that other tests must not meet."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = launch(playwright)
        yield browser
        browser.close()


@pytest.fixture
def new_page(browser):
    """Opens pages with Playwright's options. Any error or warning in their consoles fails the test."""
    pages, complaints = [], []

    def opened(**options):
        pages.append(page := browser.new_page(**{"viewport": {"width": 1280, "height": 1100}} | options))
        page.on("console", lambda line: line.type in ("error", "warning") and complaints.append(line.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        return page

    yield opened
    for page in pages:
        page.close()
    assert not complaints


@pytest.fixture
def page(new_page):
    return new_page()
