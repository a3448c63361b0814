"""The SVG chart: a row for each proxy, a panel of bars for each cost."""

from dataclasses import dataclass
from xml.sax.saxutils import escape

from findings import figure

WIDTH, MARGIN, LABEL_WIDTH, PANEL_GAP = 880, 24, 150, 22
TOP, ROW_HEIGHT, BAR_HEIGHT, VALUE_ROOM, FOOTER = 122, 42, 20, 58, 40

# The chart has a card of its own, so it stays legible on a page whose theme is not the system's.
STYLE = """
text { font: 13px system-ui, -apple-system, "Segoe UI", Helvetica, Arial, sans-serif;
       fill: #1f2328 }
.card { fill: #ffffff; stroke: #d1d9e0 }
.band { fill: #ddf4ff; opacity: .6 }
.title { font-size: 18px; font-weight: 600 }
.strong { font-weight: 600 }
.note { font-size: 11.5px; fill: #59636e }
.ours { fill: #0969da } .zlib { fill: #d4813a } .tunnel { fill: #9aa4af }
@media (prefers-color-scheme: dark) {
  text { fill: #f0f6fc }
  .card { fill: #0d1117; stroke: #3d444d }
  .band { fill: #132c4f }
  .note { fill: #9198a1 }
  .ours { fill: #4493f8 } .zlib { fill: #c9803f } .tunnel { fill: #656c76 }
}
"""

# From top to bottom: name, colour, and what the proxy does.
ROWS = [
    ("nginx", "tunnel", "tunnels only"),
    ("HAProxy", "tunnel", "tunnels only"),
    ("wspress fast", "ours", "compresses; the default"),
    ("wspress level 6", "zlib", "compresses with zlib"),
    ("Node ws", "zlib", "compresses with zlib"),
]


@dataclass(frozen=True)
class Panel:
    title: str
    note: str
    unit: str
    values: dict  # by proxy


def _text(x, y, content, style=""):
    return f'<text x="{x:.0f}" y="{y:.0f}" class="{style}">{escape(content)}</text>'


def _middle(row):
    return TOP + (row + 0.5) * ROW_HEIGHT


def _labels(rows):
    for row, (name, colour, role) in enumerate(rows):
        if colour == "ours":
            yield (f'<rect class="band" x="{MARGIN / 2:.0f}" y="{TOP + row * ROW_HEIGHT}" '
                   f'width="{WIDTH - MARGIN}" height="{ROW_HEIGHT}" rx="6"/>')
        yield _text(MARGIN, _middle(row) - 2, name, "strong")
        yield _text(MARGIN, _middle(row) + 13, role, "note")


def _bars(panel, rows, left, width):
    yield _text(left, TOP - 28, panel.title, "strong")
    yield _text(left, TOP - 12, panel.note, "note")
    largest = max(panel.values[name] for name, _, _ in rows)
    for row, (name, colour, _) in enumerate(rows):
        value = panel.values[name]
        length = max(2, value / largest * (width - VALUE_ROOM))
        yield (f'<rect class="{colour}" x="{left:.0f}" y="{_middle(row) - BAR_HEIGHT / 2:.0f}" '
               f'width="{length:.1f}" height="{BAR_HEIGHT}" rx="2"/>')
        yield _text(left + length + 6, _middle(row) + 4.5, f"{figure(value)}{panel.unit}",
                    "strong" if colour == "ours" else "")


def draw(figures, feed, subtitle, footnote):
    """`figures` are those of the cpu and memory sections, which both ran on `feed`."""
    costs = figures["cpu"][feed]
    panels = [
        Panel("CPU a message", "one at a time", " µs",
              {name: cost["single"] for name, cost in costs.items()}),
        Panel("Memory a connection", "resident, while busy", " KiB",
              {name: life["busy"] for name, life in figures["memory"].items()}),
        Panel("Bytes to the client", "share of the plain frames", "%",
              {name: 100 * cost["wire"] for name, cost in costs.items()}),
    ]
    rows = [row for row in ROWS if row[0] in costs]
    height = TOP + len(rows) * ROW_HEIGHT + FOOTER
    pitch = (WIDTH - 2 * MARGIN - LABEL_WIDTH + PANEL_GAP) / len(panels)
    title = "What it costs to compress a WebSocket feed"
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" '
        f'width="{WIDTH}" height="{height}" role="img">',
        f"<title>{title}</title>",
        f"<style>{STYLE}</style>",
        f'<rect class="card" x=".5" y=".5" width="{WIDTH - 1}" height="{height - 1}" rx="10"/>',
        _text(MARGIN, 38, title, "title"),
        _text(MARGIN, 58, subtitle, "note"),
        *_labels(rows),
    ]
    for index, panel in enumerate(panels):
        parts += _bars(panel, rows, MARGIN + LABEL_WIDTH + index * pitch, pitch - PANEL_GAP)
    return "\n".join([*parts, _text(MARGIN, height - 16, footnote, "note"), "</svg>", ""])
