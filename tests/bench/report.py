"""A run's findings as files: results for the user, and the generated parts of the manual."""

import dataclasses
import json
import re

import chart
import machine
from errors import BenchError
from findings import target_table
from sizing import sizing_table


def describe_run(setting):
    sentences = [machine.describe(), setting.lineup.describe(),
                 f"Measured on {setting.corpus.origin}"]
    if setting.lineup.absent:
        sentences.append(f"Not installed, and left out: {', '.join(setting.lineup.absent)}")
    if setting.quick:
        sentences.append("A quick run, with fewer connections and turns")
    return " ".join(f"{sentence}." for sentence in sentences)


class Report:
    """`findings` are by section, and may be those of only some."""

    def __init__(self, setting, description, findings):
        self._setting = setting
        self._figures = {section: found.figures for section, found in findings.items()}
        self._targets = [target for found in findings.values() for target in found.targets]
        self.blocks = {"hardware": description}
        self.blocks.update((section, found.markdown()) for section, found in findings.items())
        if {"memory", "scale"} <= findings.keys():
            self.blocks["sizing"] = sizing_table(self._figures, setting.lineup.fast.name).markdown()
        if self._targets:
            self.blocks["targets"] = target_table(self._targets).markdown()

    def _write_chart(self, path):
        feed = self._setting.corpus.feeds[-1]
        subtitle = (f"{feed.name}, {feed.mean_size:.0f} bytes a message, "
                    f"{self._setting.connections} connections, one worker. Shorter is better.")
        footnote = f"Measured by make bench on loopback, on {machine.processor()}."
        path.write_text(chart.draw(self._figures, feed.name, subtitle, footnote), "utf-8")

    def write_results(self, folder):
        results = {"run": self.blocks["hardware"], "figures": self._figures,
                   "targets": [dataclasses.asdict(target) for target in self._targets]}
        (folder / "results.json").write_text(json.dumps(results, indent=2) + "\n")
        (folder / "results.md").write_text("\n\n".join(self.blocks.values()) + "\n", "utf-8")
        if {"cpu", "memory"} <= self._figures.keys():
            self._write_chart(folder / "performance.svg")
        else:
            (folder / "performance.svg").unlink(missing_ok=True)  # an earlier run's

    def write_docs(self, folder):
        path = folder / "performance.md"
        page = path.read_text("utf-8")
        for name, block in self.blocks.items():
            begin, end = f"<!-- generated: {name} -->\n", "<!-- end generated -->"
            found = re.search(f"{begin}(.*?){end}", page, re.DOTALL)
            if not found:
                raise BenchError(f"{path} lacks the marker {begin.strip()} or its end")
            page = f"{page[:found.start(1)]}{block}\n\n{page[found.end(1):]}"
        path.write_text(page, "utf-8")
        self._write_chart(folder / "performance.svg")
