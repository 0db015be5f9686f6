"""Drives one headless Chromium over its DevTools pipe, with the standard library alone."""

import base64
import json
import os
import select
import shutil
import subprocess
import tempfile
from pathlib import Path

NAMES = ("chromium", "chromium-browser", "google-chrome")
FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--remote-debugging-pipe",
)
# Chromium reads commands from descriptor 3 and answers on 4.
WITH_PIPES = ("sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null', "sh")
PATIENCE = 60  # seconds


class Browser:
    """A context manager for a browser with one tab."""

    def __enter__(self):
        program = next(filter(None, map(shutil.which, NAMES)), None)
        assert program, f"none of {', '.join(NAMES)} is on PATH"
        self._folder = tempfile.TemporaryDirectory(
            prefix="hashrace-browser-", ignore_cleanup_errors=True
        )
        self._downloads = Path(self._folder.name) / "downloads"
        flags = [*FLAGS, f"--user-data-dir={self._folder.name}/profile"]
        if os.geteuid() == 0:
            flags.append("--no-sandbox")
        self._process = subprocess.Popen(
            [*WITH_PIPES, program, *flags, "about:blank"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        self._unread = b""
        self._events = []
        self._last_id = 0
        self._session = None
        try:
            self._open_tab()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self._process.stdin.close()  # Chromium ends when its pipe does.
        try:
            self._process.wait(10)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._process.stdout.close()
        self._folder.cleanup()

    def open(self, path, width=1280, height=900):
        """Loads a file, and forgets the errors and requests of the page before."""
        self._call(
            "Emulation.setDeviceMetricsOverride",
            width=width,
            height=height,
            deviceScaleFactor=1,
            mobile=False,
        )
        self._events.clear()
        self._url = Path(path).resolve().as_uri()
        self._call("Page.navigate", url=self._url)
        self._await("Page.loadEventFired")
        self.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")

    def evaluate(self, script):
        """The value of a script, once it has settled."""
        reply = self._call(
            "Runtime.evaluate",
            expression=script,
            returnByValue=True,
            awaitPromise=True,
            userGesture=True,
        )
        assert "exceptionDetails" not in reply, reply["exceptionDetails"]
        return reply["result"].get("value")

    def download(self, script):
        """The name and content of the file that a script saves."""
        self.evaluate(script)
        begun = self._await("Browser.downloadWillBegin")
        self._await("Browser.downloadProgress", guid=begun["guid"], state="completed")
        return begun["suggestedFilename"], (self._downloads / begun["guid"]).read_bytes()

    def screenshot(self):
        """The window, as PNG."""
        return base64.b64decode(self._call("Page.captureScreenshot")["data"])

    def errors(self):
        """Exceptions and console messages, which include breaches of the page's policy."""
        kinds = ("Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded")
        return [event["params"] for event in self._events if event["method"] in kinds]

    def requests(self):
        """What the page asked for, beyond itself."""
        sent = (event for event in self._events if event["method"] == "Network.requestWillBeSent")
        urls = (event["params"]["request"]["url"] for event in sent)
        return [url for url in urls if url != self._url and not url.startswith("data:")]

    def _open_tab(self):
        self._call(
            "Browser.setDownloadBehavior",
            behavior="allowAndName",
            downloadPath=str(self._downloads),
            eventsEnabled=True,
        )
        tab = self._call("Target.createTarget", url="about:blank")
        self._session = self._call("Target.attachToTarget", flatten=True, **tab)["sessionId"]
        for domain in ("Page", "Runtime", "Log", "Network"):
            self._call(f"{domain}.enable")

    def _call(self, method, **params):
        self._last_id += 1
        message = {"id": self._last_id, "method": method, "params": params}
        if self._session:
            message["sessionId"] = self._session
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        self._process.stdin.flush()
        while (reply := self._receive()).get("id") != self._last_id:
            pass
        assert "error" not in reply, f"{method}: {reply['error']}"
        return reply["result"]

    def _await(self, method, **wanted):
        """Takes the first such event, waiting for one if need be."""
        while True:
            for event in self._events:
                if event["method"] == method and wanted.items() <= event["params"].items():
                    self._events.remove(event)
                    return event["params"]
            self._receive()

    def _receive(self):
        pipe = self._process.stdout
        while b"\0" not in self._unread:
            assert select.select([pipe], [], [], PATIENCE)[0], "the browser does not answer"
            chunk = os.read(pipe.fileno(), 1 << 20)
            assert chunk, "the browser has ended"
            self._unread += chunk
        text, self._unread = self._unread.split(b"\0", 1)
        message = json.loads(text)
        if "method" in message:
            self._events.append(message)
        return message
