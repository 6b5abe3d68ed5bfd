import os
import shutil
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from tests.support.tools import tool

QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
QUIET += ["--disable-component-update", "--disable-sync", "--no-proxy-server"]
QUIET += ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
# Beside other tests' services, the browser can get a tenth of a core.
PATIENCE_MS = 90_000
expect.set_options(timeout=PATIENCE_MS)


@contextmanager
def a_page(**options):
    # The shell is the same engine, without the windows and toolbars that the full browser draws even when headless.
    program = shutil.which("chromium-headless-shell") or tool("chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET, chromium_sandbox=os.geteuid() != 0)
        context = browser.new_context(**options)
        context.set_default_timeout(PATIENCE_MS)
        yield context.new_page()
        browser.close()
