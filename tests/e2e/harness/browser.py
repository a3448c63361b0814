"""Headless Chromium, driven through the DevTools protocol over the harness's own WebSocket."""

import json
import os

from harness.admin import eventually
from harness.frames import text
from harness.heads import upgrade_request
from harness.process import Process
from harness.programs import headless_chromium
from harness.rig import await_upgrade
from harness.wire import Wire

KEY_CODES = {"Tab": 9, "Enter": 13, " ": 32, "End": 35, "Home": 36, "ArrowLeft": 37,
             "ArrowUp": 38, "ArrowRight": 39, "ArrowDown": 40}
KEY_TEXTS = {"Enter": "\r", " ": " "}

# A name whose owner has pointed it at this machine.
REBOUND_NAME = "rebound.test"


class Browser:
    def __init__(self, folder):
        rules = f"MAP {REBOUND_NAME} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        command = [*headless_chromium(f"{folder}/profile"), f"--host-resolver-rules={rules}",
                   "--remote-debugging-port=0", "about:blank"]
        self._process = Process(command, env={**os.environ, "TMPDIR": str(folder)})
        address, path = self._process.wait_for_line(r"DevTools .* ws://([^/]+)(/\S+)").groups()
        wire = Wire.dial(address)
        request = upgrade_request(target=path).setting("Host", address)
        wire.write(request)
        self._peer = await_upgrade(wire, request)
        self._last_id = 0
        self.events = []

    def call(self, method, session=None, **params):
        self._last_id += 1
        command = {"id": self._last_id, "method": method, "params": params}
        self._peer.send(text(json.dumps({**command, "sessionId": session} if session else command)))
        while (answer := json.loads(self._peer.receive_message().payload)).get("id") is None:
            self.events.append(answer)
        assert "error" not in answer, answer
        return answer["result"]

    def close(self):
        self._peer.wire.close()
        self._process.close()


class Tab:
    def __init__(self, browser, url, width=1280, height=800):
        self.browser = browser
        self._target = browser.call("Target.createTarget", url="about:blank")["targetId"]
        attached = browser.call("Target.attachToTarget", targetId=self._target, flatten=True)
        self._session = attached["sessionId"]
        self.call("Runtime.enable")
        self.call("Log.enable")
        self.call("Emulation.setFocusEmulationEnabled", enabled=True)
        self.resize(width, height)
        self.call("Page.navigate", url=url)
        self.wait_until("location.href !== 'about:blank' && document.readyState === 'complete'")

    def call(self, method, **params):
        return self.browser.call(method, self._session, **params)

    def evaluate(self, expression):
        result = self.call("Runtime.evaluate", expression=expression, returnByValue=True,
                           awaitPromise=True)
        assert "exceptionDetails" not in result, result
        return result["result"].get("value")

    def wait_until(self, expression):
        return eventually(lambda: self.evaluate(expression))

    def texts(self, selector):
        """The text of each element that matches and is not hidden."""
        return self.evaluate(f"[...document.querySelectorAll({json.dumps(selector)})]"
                             ".filter(e => e.checkVisibility()).map(e => e.textContent)")

    def text(self, selector):
        return "\n".join(self.texts(selector))

    def wait_for(self, selector, part):
        try:
            eventually(lambda: part in self.text(selector))
        except AssertionError:
            raise AssertionError(f"no {part!r} in {self.text(selector)[:500]!r}") from None

    def focus(self, selector):
        self.evaluate(f"document.querySelector({json.dumps(selector)}).focus()")

    def click(self, selector):
        box = self.evaluate(
            f"document.querySelector({json.dumps(selector)}).getBoundingClientRect().toJSON()")
        for kind in ["mousePressed", "mouseReleased"]:
            self.call("Input.dispatchMouseEvent", type=kind, button="left", clickCount=1,
                      x=box["x"] + box["width"] / 2, y=box["y"] + box["height"] / 2)

    def press(self, *keys):
        for key in keys:
            event = {"key": key, "windowsVirtualKeyCode": KEY_CODES[key]}
            self.call("Input.dispatchKeyEvent", type="keyDown", text=KEY_TEXTS.get(key, ""),
                      **event)
            self.call("Input.dispatchKeyEvent", type="keyUp", **event)

    def type(self, words):
        """Replaces the text of the field that has the focus."""
        self.evaluate("document.activeElement.select()")
        self.call("Input.insertText", text=words)

    def resize(self, width, height, scale=1):
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=height,
                  deviceScaleFactor=scale, mobile=False)

    def prefer(self, scheme):
        self.call("Emulation.setEmulatedMedia",
                  features=[{"name": "prefers-color-scheme", "value": scheme}])

    def faults(self):
        """Uncaught exceptions, and whatever the content security policy had to stop."""
        return [event for event in self.browser.events if event.get("sessionId") == self._session
                and (event["method"] == "Runtime.exceptionThrown"
                     or event["params"].get("entry", {}).get("source") == "security")]

    def close(self):
        self.browser.call("Target.closeTarget", targetId=self._target)
