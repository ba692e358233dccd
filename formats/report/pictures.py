"""A chart as inline SVG that a strict content security policy lets through."""

import io
import re
import threading
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from xml.etree import ElementTree

import matplotlib
from markupsafe import Markup
from matplotlib.figure import Figure

from engines.base.charts import (
    BarChart,
    Chart,
    CurveChart,
    HeatChart,
    SpanChart,
    StackChart,
    TimelineChart,
)
from formats.report.bars import draw_bars, draw_spans
from formats.report.curves import draw_curves
from formats.report.drawing import INTERVALS, NARROW, STYLE, Drawing, Key
from formats.report.heat import draw_heat
from formats.report.network import draw_network
from formats.report.periods import draw_stack, draw_timeline
from formats.report.text import printable

# matplotlib's settings belong to the process, so charts are drawn one at a time.
_DRAWING = threading.Lock()
_TALL_INCHES = 5.5
_COORDINATE = re.compile(r"(\.\d\d)\d+")


@dataclass(frozen=True)
class Picture:
    title: str
    caption: str
    keys: list[Key]
    svg: Markup | None = None
    # "wide" takes both columns of the page, and "tall" two of its rows.
    size: str = ""


def picture(chart: Chart, prefix: str) -> Picture:
    """`prefix` keeps its ids apart from those of the page's other charts."""
    settings: Any = {**matplotlib.rcParamsDefault, **STYLE}
    del settings["backend"]
    with _DRAWING, matplotlib.rc_context(settings):
        # The font only measures the text; the reader's browser has the glyphs.
        warnings.filterwarnings("ignore", r"Glyph \d+ .*missing from", UserWarning)
        drawn = _draw(chart)
        if drawn.figure is None:
            return Picture(chart.title, " ".join(drawn.notes), [])
        svg = _inline(_saved(drawn.figure), chart.title, prefix)
    explained = "95%" in chart.caption
    notes = [note for note in drawn.notes if not (explained and note == INTERVALS)]
    caption = " ".join([chart.caption, *notes]).strip()
    width, height = drawn.figure.get_size_inches()
    size = "wide" if width > NARROW else "tall" if height > _TALL_INCHES else ""
    return Picture(chart.title, caption, drawn.keys, svg, size)


def paired(pictures: Sequence[Picture]) -> list[Picture]:
    """Those of half the page's width move up to the first of them, so that they share rows."""
    halves = [at for at, each in enumerate(pictures) if each.size != "wide"]
    order = sorted(range(len(pictures)), key=lambda at: halves[0] if at in halves else at)
    return [pictures[at] for at in order]


def _draw(chart: Chart) -> Drawing:
    if isinstance(chart, CurveChart):
        return draw_curves(chart)
    if isinstance(chart, BarChart):
        return draw_bars(chart)
    if isinstance(chart, StackChart):
        return draw_stack(chart)
    if isinstance(chart, TimelineChart):
        return draw_timeline(chart)
    if isinstance(chart, HeatChart):
        return draw_heat(chart)
    return draw_spans(chart) if isinstance(chart, SpanChart) else draw_network(chart)


def _saved(figure: Figure) -> ElementTree.Element:
    text = io.StringIO()
    metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    figure.savefig(text, format="svg", metadata=metadata, transparent=True)
    return ElementTree.fromstring(text.getvalue())


def _inline(root: ElementTree.Element, title: str, prefix: str) -> Markup:
    for element in list(root.iter()):
        element.tag = element.tag.rpartition("}")[2]
        element[:] = [child for child in element if not child.tag.endswith("}style")]
        element.attrib = _attributes(element, prefix)
        element.tail = None
        if element.tag != "text":
            element.text = None
    heading = ElementTree.Element("title", id=f"{prefix}-title")
    heading.text = printable(title)
    root.insert(0, heading)
    root.attrib = {
        "viewBox": root.attrib["viewBox"],
        "role": "img",
        "aria-labelledby": f"{prefix}-title",
        "stroke-linejoin": "round",
    }
    return Markup(ElementTree.tostring(root, encoding="unicode"))


def _attributes(element: ElementTree.Element, prefix: str) -> dict[str, str]:
    found = {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
    for declaration in filter(str.strip, found.pop("style", "").split(";")):
        name, _, value = map(str.strip, declaration.partition(":"))
        # Text takes the page's typeface, which is narrower than the one it was measured in.
        if name != "font-family":
            found[name] = value
    if (own := found.pop("id", None)) and element.tag != "g":
        found["id"] = f"{prefix}-{own}"
    for name in found.keys() & {"href", "clip-path"}:
        found[name] = found[name].replace("#", f"#{prefix}-")
    if "d" in found:
        found["d"] = " ".join(_COORDINATE.sub(r"\1", found["d"]).split())
    return found
