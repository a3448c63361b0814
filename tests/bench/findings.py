"""What a section found, and how it is written: Markdown, padded to read well as plain text."""

from dataclasses import dataclass, field


def figure(value):
    """To three digits, which is more than a run can repeat."""
    if abs(value) >= 99.95:
        return f"{value:,.0f}"
    return f"{value:.1f}" if abs(value) >= 9.995 else f"{value:.2f}"


def times(ratio):
    return f"{figure(ratio)}×"


def percent(share):
    return f"{share:.1%}"


def beside(value, baseline):
    return f"{figure(value)} ({times(value / baseline)})"


@dataclass(frozen=True)
class Table:
    caption: str
    header: list
    rows: list
    text_columns: int = 1  # the columns after these hold numbers

    def markdown(self):
        lines = [[str(cell).replace("|", "\\|") for cell in row]
                 for row in [self.header, *self.rows]]
        widths = [max(3, *map(len, column)) for column in zip(*lines)]
        lines.insert(1, ["-" * width if column < self.text_columns else "-" * (width - 1) + ":"
                         for column, width in enumerate(widths)])
        return "\n".join([self.caption, "", *(self._line(cells, widths) for cells in lines)])

    def _line(self, cells, widths):
        padded = (cell.ljust(width) if column < self.text_columns else cell.rjust(width)
                  for column, (cell, width) in enumerate(zip(cells, widths)))
        return f"| {' | '.join(padded)} |"


@dataclass(frozen=True)
class Target:
    what: str
    goal: str
    measured: str
    met: bool


def at_most(what, value, limit, show=times):
    return Target(what, f"at most {show(limit)}", show(value), value <= limit)


def at_least(what, value, limit, show=times):
    return Target(what, f"at least {show(limit)}", show(value), value >= limit)


@dataclass
class Findings:
    tables: list = field(default_factory=list)
    targets: list = field(default_factory=list)
    figures: dict = field(default_factory=dict)  # for results.json, the chart and the sizing rule

    def markdown(self):
        return "\n\n".join(table.markdown() for table in self.tables)


def target_table(targets):
    rows = [[target.what, target.goal, target.measured, "met" if target.met else "**missed**"]
            for target in targets]
    caption = (f"{sum(target.met for target in targets)} of {len(targets)} targets met, "
               "with wspress at its default level.")
    return Table(caption, ["What", "Target", "Measured", "Result"], rows, text_columns=4)
