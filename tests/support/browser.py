"""One headless Chromium, driven by Selenium."""

import json
import os
import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.support.wait import WebDriverWait

FLAGS = ["--headless=new", "--disable-gpu", "--disable-quic", "--disable-component-update"]
PATIENCE = 60  # seconds


class Browser(ExitStack):
    """A context manager for a browser with one tab."""

    def __enter__(self):
        self._downloads = Path(self.enter_context(tempfile.TemporaryDirectory()))
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in FLAGS + (["--no-sandbox"] if os.geteuid() == 0 else []):
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
        self.driver = self.enter_context(
            webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options))
        self.driver.execute_cdp_cmd("Browser.setDownloadBehavior",
                                    {"behavior": "allow", "downloadPath": str(self._downloads)})
        return self

    def open(self, path, width=1280, height=900):
        """Loads a file, and forgets the errors and requests of the page before."""
        self.resize(width, height)
        self._url = Path(path).resolve().as_uri()
        self.errors(), self.requests()
        self.driver.get("about:blank")  # or the same file would keep its entry in the history
        self.driver.get(self._url)
        self.settle()

    def resize(self, width, height):
        self.driver.execute_cdp_cmd(
            "Emulation.setDeviceMetricsOverride",
            {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})

    def settle(self):
        """Waits until the page has been drawn again."""
        self.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")

    def evaluate(self, script):
        """The value of a script, once it has settled."""
        reply = self.driver.execute_cdp_cmd("Runtime.evaluate", {
            "expression": script, "returnByValue": True, "awaitPromise": True, "userGesture": True})
        assert "exceptionDetails" not in reply, reply["exceptionDetails"]
        return reply["result"].get("value")

    def download(self, script):
        """The name and content of the file that a script saves."""
        def finished(_):
            return next((path for path in self._downloads.glob("[!.]*")
                         if path.suffix != ".crdownload" and path.stat().st_size), None)

        self.evaluate(script)
        path = WebDriverWait(self.driver, PATIENCE, poll_frequency=0.02).until(finished)
        content = path.read_bytes()
        path.unlink()
        return path.name, content

    def errors(self):
        """Exceptions and console messages, which include breaches of the page's policy."""
        return self.driver.get_log("browser")

    def requests(self):
        """What the page asked for, beyond itself."""
        events = (json.loads(entry["message"])["message"]
                  for entry in self.driver.get_log("performance"))
        urls = (event["params"]["request"]["url"] for event in events
                if event["method"] == "Network.requestWillBeSent")
        return [url for url in urls if url != self._url and not url.startswith("data:")]
