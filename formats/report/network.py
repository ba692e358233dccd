"""A diagram of a small network."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from scipy.optimize import minimize
from scipy.sparse.csgraph import shortest_path

from engines.base.charts import Link, NetworkChart
from engines.base.fields import Floats
from formats.report import drawing
from formats.report.drawing import ALERT, GREY, INK, Drawing, Key
from formats.report.text import number, shortened
from formats.report.thinning import floats

MOST_BUSES, _MOST_LINKS = 40, 120
_FEW_BUSES = 7
# Beyond this many lines, figures would hide the diagram, and colour alone gives them.
_LABELLED_LINKS = 24
_FULL, _HEAVY = 0.999, 0.8
_SHADES = LinearSegmentedColormap.from_list("shades", ["#eef5fa", "#56b4e9", "#0a4a78"])
_BACKING = {"boxstyle": "round,pad=0.12", "facecolor": "white", "linewidth": 0, "alpha": 0.85}
_LINES = (
    (Key("Under 80% of its limit, or unlimited", "#8b96a1", "line"), 1.1),
    (Key("80% or more", "#e69f00", "line"), 2.0),
    (Key("At its limit", ALERT, "line"), 3.2),
)


def draw_network(chart: NetworkChart) -> Drawing:
    buses = len(chart.buses)
    if not buses:
        return drawing.nothing()
    if buses > MOST_BUSES or len(chart.links) > _MOST_LINKS:
        size = f"{buses:,} buses and {len(chart.links):,} lines"
        return Drawing(notes=[f"A network of {size} is too large for a legible diagram."])
    index = {bus: at for at, bus in enumerate(chart.buses)}
    corridors: dict[tuple[int, int], list[Link]] = defaultdict(list)
    for link in chart.links:
        first, second = sorted((index[link.from_bus], index[link.to_bus]))
        corridors[first, second].append(link)
    places = layout(buses, list(corridors))
    small = buses <= _FEW_BUSES and len(corridors) <= _FEW_BUSES + 1
    figure, axes = drawing.canvas(3.9) if small else drawing.canvas(6.8, drawing.WIDE)
    labelled = len(corridors) <= _LABELLED_LINKS
    for (first, second), links in corridors.items():
        _corridor(axes, places[first], places[second], chart.buses[first], links, labelled)
    shades = _buses(axes, chart, places, labelled)
    axes.margins(0.16 if small else 0.07, 0.14 if small else 0.07)
    axes.set_axis_off()
    if shades:
        scale = figure.colorbar(shades, ax=axes, location="bottom", shrink=0.6, aspect=40, pad=0.02)
        scale.set_label(drawing.axis_title(chart.axis))
        scale.ax.set_frame_on(False)
        # Left to itself, the scale would be embedded as a bitmap.
        if scale.solids:
            scale.solids.set_rasterized(False)
            scale.solids.set_edgecolor("face")
        drawing.graduate(scale.ax.xaxis, room=36)
    notes = ["Arrows follow the flow."]
    if len(corridors) < len(chart.links):
        notes.append("Parallel lines are drawn as one, with their sum and their highest loading.")
    return Drawing(figure, [key for key, _ in _LINES], notes)


def layout(buses: int, pairs: Sequence[tuple[int, int]]) -> Floats:
    """Kamada and Kawai's layout: distances on the page follow the number of lines between."""
    if buses == 1:
        return np.zeros((1, 2))
    joined = np.zeros((buses, buses))
    for pair in pairs:
        joined[pair] = 1
    hops = shortest_path(joined, directed=False, unweighted=True)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    apart = 1 - np.eye(buses)
    weights = apart / np.maximum(hops, 1) ** 2

    def stress(flat: Floats) -> tuple[float, Floats]:
        gaps = flat.reshape(-1, 1, 2) - flat.reshape(1, -1, 2)
        lengths = np.sqrt((gaps**2).sum(axis=2) + 1e-9)
        # Buses with the same neighbours would otherwise sit on each other.
        crowding = apart * np.maximum(0.9 - lengths, 0)
        pull = (weights * (lengths - hops) - 3 * crowding) / lengths
        energy = (weights * (lengths - hops) ** 2 + 3 * crowding**2).sum()
        return float(energy), 4 * (pull[..., None] * gaps).sum(axis=1).ravel()

    starts = np.random.default_rng(0).normal(size=(6, 2 * buses))
    tries = [minimize(stress, start, jac=True, method="L-BFGS-B") for start in starts]
    places = min(tries, key=lambda tried: round(tried.fun, 4)).x.reshape(-1, 2)
    places -= places.mean(axis=0)
    # The long way across the page; rounded, so that a chain is not stretched into a zigzag.
    turned: Floats = np.round(places @ np.linalg.svd(places)[2].T, 1)
    return turned


def _corridor(
    axes: Axes, start: Floats, end: Floats, from_bus: str, links: Sequence[Link], labelled: bool
) -> None:
    flow_mw = sum(link.flow_mw * (1 if link.from_bus == from_bus else -1) for link in links)
    loading = max((abs(link.loading) for link in links if link.loading is not None), default=None)
    level = sum((loading or 0) >= threshold for threshold in (_HEAVY, _FULL))
    key, width = _LINES[level]
    if flow_mw < 0:
        start, end = end, start
    axes.plot(*np.transpose([start, end]), color=key.colour, linewidth=width, zorder=1)
    if abs(flow_mw) > 1e-6:
        shares = (0.76, 0.7) if labelled else (0.62, 0.56)
        tip, tail = (tuple(start + share * (end - start)) for share in shares)
        head = {"arrowstyle": "-|>", "color": key.colour, "mutation_scale": 12 + 3 * width}
        axes.annotate("", tip, tail, arrowprops={**head, "shrinkA": 0, "shrinkB": 0}, zorder=1)
    if labelled:
        parts = [f"{abs(flow_mw):,.{0 if abs(flow_mw) >= 10 else 1}f} MW"]
        parts += [] if loading is None else [f"{loading:.0%}"]
        x, y = start + 0.45 * (end - start)
        label = " · ".join(parts)
        axes.text(x, y, label, ha="center", va="center", size=8.5, color=GREY, bbox=_BACKING)


def _buses(
    axes: Axes, chart: NetworkChart, places: Floats, labelled: bool
) -> ScalarMappable | None:
    """Returns the colour scale, unless every bus has the same value."""
    values = floats(chart.values)
    known = values[~np.isnan(values)]
    varies = len(known) > 0 and np.ptp(known) > 1e-6 * max(np.abs(known).max(), 1)
    scale = Normalize(known.min(), known.max()) if varies else Normalize(0, 1)
    shades = ScalarMappable(scale, _SHADES.resampled(48))
    colours = shades.to_rgba(values if varies else values * 0 + 0.5)
    colours[np.isnan(values)] = 1
    axes.scatter(places[:, 0], places[:, 1], s=150, c=colours, edgecolors=INK, linewidths=0.7)
    for bus, value, place in zip(chart.buses, values, places, strict=True):
        figure = number(None if np.isnan(value) else float(value))
        labels = [(shortened(bus, 14), 13, "bold"), (figure, -14, "normal")]
        for text, rise, weight in labels if labelled or not varies else labels[:1]:
            axes.annotate(
                text,
                place,
                (0, rise),
                textcoords="offset points",
                ha="center",
                va="center",
                size=8.5,
                weight=weight,
                bbox=_BACKING,
            )
    return shades if varies else None
