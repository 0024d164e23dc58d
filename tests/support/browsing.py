"""Two ways to visit the web application: a plain HTTP client, which is cheap, and Chromium."""

import html
import os
import re
import shutil
import uuid
from contextlib import closing, contextmanager

import httpx
from playwright.sync_api import expect, sync_playwright

from app.web.forgery import TOKEN_FIELD, browser_secret, token_for
from app.web.forms import ONCE_FIELD
from tests.support.machine import require

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]
PATIENCE_MS = 60_000
REPORT_VIOLATIONS = """
addEventListener("securitypolicyviolation", (event) =>
  console.error(`${event.violatedDirective} refused ${event.blockedURI}`));
"""


class Visitor(httpx.Client):
    def __init__(self, address):
        # It speaks no TLS, and loading certificates would cost more than most tests do.
        super().__init__(base_url=address, follow_redirects=True, timeout=60, trust_env=False, verify=False)

    def hidden_fields(self):
        """Those of a form on a page that was just shown."""
        if browser_secret(self) is None:
            self.get("/no-such-page")
        return {TOKEN_FIELD: token_for(browser_secret(self)), ONCE_FIELD: uuid.uuid4().hex}

    def submit(self, path, data=None, **arguments):
        return self.post(path, data=self.hidden_fields() | (data or {}), **arguments)

    def sign_in(self, secret):
        return self.submit("/sign-in", {"key": secret.removeprefix("Bearer ")})


def text_of(response):
    """What a reader sees of a page's content."""
    content = response.text.partition("<main")[2].partition(">")[2].partition("</main>")[0]
    return " ".join(html.unescape(re.sub(r"<script.*?</script>|<[^>]*>", " ", content, flags=re.S)).split())


@contextmanager
def chromium():
    names = [os.environ.get("HEADRACE_TEST_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"]
    path = next(filter(None, map(shutil.which, filter(None, names))), None)
    require(path, "there is no Chromium; install it, or set HEADRACE_TEST_CHROMIUM")
    expect.set_options(timeout=PATIENCE_MS)
    with (
        sync_playwright() as driver,
        closing(driver.chromium.launch(executable_path=path, args=QUIET)) as browser,
    ):
        yield browser


@contextmanager
def watched_page(browser, address):
    """Fails on a console error, a failed request or a breach of the policy, unless `page.allowed` has it."""
    troubles = []

    def failed(request):
        if request.failure != "net::ERR_ABORTED":  # as by leaving a page, or by a download
            troubles.append(f"{request.url}: {request.failure}")

    size = {"width": 1280, "height": 900}
    with closing(browser.new_context(base_url=address, viewport=size, reduced_motion="reduce")) as context:
        context.set_default_timeout(PATIENCE_MS)
        context.add_init_script(REPORT_VIOLATIONS)
        page = context.new_page()
        page.allowed = []
        page.on("console", lambda line: line.type == "error" and troubles.append(line.text))
        page.on("pageerror", lambda error: troubles.append(str(error)))
        page.on("requestfailed", failed)
        page.on(
            "dialog", lambda dialog: dialog.accept() if dialog.type == "confirm" else troubles.append("alert")
        )
        yield page
    unexpected = [each for each in troubles if not any(word in each for word in page.allowed)]
    assert not unexpected, unexpected


def scrolls_sideways(page):
    return page.evaluate("document.documentElement.scrollWidth > document.documentElement.clientWidth")
