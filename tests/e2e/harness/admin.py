"""The admin port as a probe or a scraper sees it."""

import contextlib
import json
import re
import time

from harness import PATIENCE
from harness.heads import request
from harness.wire import Wire

SAMPLE = re.compile(r"wspress_(\w+)(?:\{(.*)\})? (\d+)")
LABEL = re.compile(r'(\w+)="([^"]*)"')

# What has no event to wait for, such as a gauge or a file, is looked at this often.
POLL_SECONDS = 0.01


def eventually(condition):
    """Waits until the function returns something true, and returns that."""
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never came to hold"
        time.sleep(POLL_SECONDS)
    return result


class Admin:
    def __init__(self, proxy):
        self.address = proxy.wait_for_line(r'admin on ([^\s"]+)')[1]

    def ask(self, *parts):
        """The head and body of the answer to these bytes or heads."""
        with contextlib.closing(Wire.dial(self.address)) as wire:
            wire.write(*parts)
            return wire.read_head(), wire.read_to_end().decode()

    def get(self, path, **headers):
        """sec_fetch_site="none" sends Sec-Fetch-Site: none."""
        head = request("GET", path)
        for name, value in {"host": "localhost", **headers}.items():
            head = head.setting(name.replace("_", "-").title(), value)
        return self.ask(head)

    def status(self, path, **headers):
        return self.get(path, **headers)[0].status

    def overview(self, query=""):
        return json.loads(self.get(f"/api/overview?{query}")[1])

    def messages(self, conn, cursor=None):
        """How a connection stands, which is also the next cursor, and its records."""
        after = f"&watch={cursor['watch']}&next={cursor['next']}" if cursor else ""
        lines = self.get(f"/api/messages?conn={conn}{after}")[1].rstrip("\n").split("\n")
        return json.loads(lines[0]), [json.loads(line) for line in lines[1:]]

    def metrics(self):
        return Metrics(self.get("/metrics")[1])

    def wait_for(self, name, value, **labels):
        eventually(lambda: self.metrics().total(name, **labels) == value)


class Metrics:
    """Names are given without `wspress_`."""

    def __init__(self, page):
        lines = (line for line in page.splitlines() if not line.startswith("#"))
        found = (SAMPLE.fullmatch(line).groups("") for line in lines)
        self.samples = [(name, dict(LABEL.findall(labels)), int(value))
                        for name, labels, value in found]

    def total(self, name, **labels):
        """The sum of the series that have these labels. There must be at least one."""
        values = [value for other, has, value in self.samples
                  if other == name and labels.items() <= has.items()]
        assert values, f"no series {name} {labels}"
        return sum(values)
