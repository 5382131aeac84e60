"""Real headless Firefox, driven through its own WebDriver BiDi port on 127.0.0.1."""

import contextlib
import itertools
import json
import os
import shutil
import subprocess
import time

import pytest
import websocket

SECONDS = 60
# With no names resolved, it cannot call home.
PREFERENCES = {
    "network.dns.disabled": True,
    "network.trr.mode": 5,
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
}


def wait_for(find, what):
    deadline = time.monotonic() + SECONDS
    while not (found := find()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.05)
    return found


class Tab:
    def __init__(self, connection):
        self.problems = []  # whatever a page logged or threw
        self._connection, self._ids = connection, itertools.count()
        self._call("session.new", capabilities={})
        self._call("session.subscribe", events=["log.entryAdded"])
        self._context = self._call("browsingContext.create", type="tab")["context"]

    def _call(self, method, **params):
        sent = {"id": next(self._ids), "method": method, "params": params}
        self._connection.send(json.dumps(sent))
        while (reply := json.loads(self._connection.recv()))["type"] == "event":
            self.problems.append(reply["params"]["text"])
        assert reply["type"] == "success", reply
        return reply["result"]

    def call(self, method, **params):
        return self._call(method, context=self._context, **params)

    def _run(self, expression):
        target = {"context": self._context}
        done = self._call(
            "script.evaluate", expression=expression, target=target, awaitPromise=True
        )
        assert done["type"] == "success", done
        return done["result"]

    def evaluate(self, expression):
        return json.loads(self._run(f"JSON.stringify({expression})")["value"])

    def open(self, path, width, height):
        self.call("browsingContext.setViewport", viewport={"width": width, "height": height})
        self.call("browsingContext.navigate", url=path.as_uri(), wait="complete")
        self.find("body[data-line]")

    def find(self, selector):
        query = f"document.querySelector({json.dumps(selector)})"
        return wait_for(lambda: self._run(query).get("sharedId"), selector)

    def texts(self, selector):
        found = f"document.querySelectorAll({json.dumps(selector)})"
        return self.evaluate(f"[...{found}].map((element) => element.innerText)")

    def click(self, selector):
        origin = {"type": "element", "element": {"sharedId": self.find(selector)}}
        self._run(f"document.querySelector({json.dumps(selector)}).scrollIntoView(false)")
        steps = [{"type": "pointerMove", "x": 0, "y": 0, "origin": origin}]
        steps += [{"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp")]
        self.call(
            "input.performActions", actions=[{"type": "pointer", "id": "mouse", "actions": steps}]
        )

    def type(self, keys):
        steps = [{"type": kind, "value": key} for key in keys for kind in ("keyDown", "keyUp")]
        self.call("input.performActions", actions=[{"type": "key", "id": "keys", "actions": steps}])


def _port(profile):
    with contextlib.suppress(OSError, ValueError):
        return json.loads((profile / "WebDriverBiDiServer.json").read_text())["ws_port"]


@contextlib.contextmanager
def firefox(profile):
    """A tab of a browser that keeps its files in the folder `profile`."""
    path = shutil.which("firefox-esr")
    if not path and not os.environ.get("CI"):
        pytest.skip("needs firefox-esr on PATH")
    assert path, "the page tests need firefox-esr on PATH"
    lines = (f'user_pref("{name}", {json.dumps(value)});\n' for name, value in PREFERENCES.items())
    (profile / "user.js").write_text("".join(lines))
    command = [path, "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port=0"]
    with subprocess.Popen(command, env=os.environ | {"HOME": str(profile)}) as process:
        try:
            port = wait_for(lambda: _port(profile), "Firefox to listen")
            connection = websocket.create_connection(
                f"ws://127.0.0.1:{port}/session",
                timeout=SECONDS,
                suppress_origin=True,
                http_no_proxy=["127.0.0.1"],
            )
            with contextlib.closing(connection):
                yield Tab(connection)
        finally:
            process.kill()
