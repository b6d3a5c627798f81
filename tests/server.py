"""The real server and a real browser, for browser tests and benchmarks."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parent.parent
BROWSERS = (
    "chromium-headless-shell",
    "chromium",
    "chromium-browser",
    "google-chrome",
    "chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
)
NO_BROWSER = (
    "No Chrome or Chromium found. Install one (`apt install chromium`), or set SADDLEPATH_BROWSER"
    " to its path."
)


class Server:
    def __init__(
        self,
        port=0,
        command=(sys.executable, str(ROOT / "app.py")),
        workers=2,
        opens=None,
        **options,
    ):
        arguments = [*command, "serve", "--port", str(port), "--workers", str(workers)]
        if opens:
            arguments = [*command, "open", str(opens), "--port", str(port), "--no-browser"]
        self.process = subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True, **options)
        ready = re.search(r"(http://\S+:(\d+)\S*)/(?:model)? ", self.process.stdout.readline())
        assert ready, "the server did not start"
        self.address, self.port = ready[1], int(ready[2])

    def stop(self):
        self.process.terminate()
        self.process.communicate(timeout=20)
        return self.process.returncode

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.process.returncode is None:
            self.stop()


def find_browser():
    return next(
        filter(None, map(shutil.which, [os.environ.get("SADDLEPATH_BROWSER", ""), *BROWSERS])), None
    )


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    flags = ["--disable-background-networking", "--enable-unsafe-swiftshader"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_browser(), args=flags)
