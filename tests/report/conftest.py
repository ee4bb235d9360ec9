import os
import shutil

import pytest


@pytest.fixture(scope="module")
def browser():
    """Chromium, or the Firefox that SPACEJAM_FIREFOX names."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        if firefox := os.environ.get("SPACEJAM_FIREFOX"):
            # Back must load the page again. Playwright is not told when Firefox takes it from memory.
            reloads = {"browser.sessionhistory.max_total_viewers": 0}
            yield playwright.firefox.launch(
                channel="moz-firefox", executable_path=shutil.which(firefox), firefox_user_prefs=reloads
            )
        else:
            yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def page(browser):
    """Fails the test on any console message, error, dialog or request for anything but the page."""
    page, trouble = browser.new_page(), []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda what: trouble.append(what))
    page.on("request", lambda request: request.is_navigation_request() or trouble.append(request.url))
    yield page
    page.close()
    assert trouble == []
