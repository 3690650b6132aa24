import os
import shutil

import pytest


@pytest.fixture(scope="module")
def browser():
    """Of module scope, since Playwright's event loop would get in the way of other tests."""
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("needs chromium on PATH")
    from playwright.sync_api import sync_playwright

    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-gpu"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=quiet)
        yield browser
        browser.close()


@pytest.fixture(scope="module")
def tab(browser):
    """Offline, and in a time zone far from the trips'."""
    return browser.new_context(offline=True, timezone_id="America/Los_Angeles").new_page()


@pytest.fixture
def show(tab, tmp_path):
    """Opens a page from a file. Any error, dialog or request of its own fails the test."""
    faults = []

    def on_request(request):
        if not request.url.startswith(("file:", "data:")) and not request.url.startswith(
            show.allowed
        ):
            faults.append(request.url)

    listeners = {
        "console": lambda line: line.type == "error" and faults.append(line.text),
        "pageerror": lambda error: faults.append(error.stack),
        "dialog": lambda dialog: (faults.append(dialog.message), dialog.dismiss()),
        "request": on_request,
    }

    def show(html, width=1280, height=900):
        (tmp_path / "page.html").write_text(html, encoding="utf-8")
        tab.emulate_media(media="screen")
        tab.set_viewport_size({"width": width, "height": height})
        tab.goto((tmp_path / "page.html").as_uri())
        return tab

    show.allowed = ()
    for event, listener in listeners.items():
        tab.on(event, listener)
    yield show
    tab.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert faults == []
