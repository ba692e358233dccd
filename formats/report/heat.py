"""A grid of cells, each the darker the greater its value."""

from itertools import pairwise

import numpy as np
from matplotlib import ticker
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from engines.base.charts import HeatChart
from formats.report import drawing
from formats.report.drawing import WIDE, Drawing, Key
from formats.report.text import in_full, shortened

_ZERO = "#eef1f4"
# They darken steadily, so that their order survives printing in grey.
_SHADES = ("#fde7c2", "#f9c27a", "#f0923f", "#d55e00", "#a03305", "#5e1605")
_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (0.475, 0.45)
_NAME_LETTERS, _FEW_ROWS = 24, 12


def draw_heat(chart: HeatChart) -> Drawing:
    values = np.array(chart.values, float)
    if np.isnan(values).all():
        return drawing.nothing()
    rows, columns = values.shape
    figure, axes = drawing.canvas(0.7 + rows * (0.25 if rows <= _FEW_ROWS else 0.17), WIDE)
    bands, unit = [("0", _ZERO, values == 0)], chart.axis.unit
    if (most := np.nanmax(values)) > 0:
        edges = np.array(ticker.MaxNLocator(len(_SHADES), steps=[1, 2, 5, 10]).tick_values(0, most))
        level = np.searchsorted(edges[:-1], np.nan_to_num(values))
        shades = np.linspace(0, len(_SHADES) - 1, len(edges) - 1).round().astype(int)
        for at, (low, high) in enumerate(pairwise(in_full(edges))):
            label = f"{low} to {high}" if at else f"Up to {high}"
            bands.append((f"{label} {unit}".strip(), _SHADES[shades[at]], level == at + 1))
    # One shape for each shade keeps the page small, and needs no image, which its policy forbids.
    for _, colour, where in bands:
        if where.any():
            cells = np.argwhere(where)[:, None, ::-1] + _CORNERS
            shape = Path.make_compound_path_from_polys(cells)
            axes.add_patch(PathPatch(shape, facecolor=colour, linewidth=0))
    axes.set_xticks(range(columns), chart.columns)
    axes.set_yticks(range(rows), [shortened(name, _NAME_LETTERS) for name in chart.rows], size=8.5)
    axes.set(xlim=(-0.5, columns - 0.5), ylim=(rows - 0.5, -0.5))
    axes.set_xlabel(drawing.axis_title(chart.x_axis))
    axes.tick_params(length=0, pad=6)
    axes.spines[:].set_visible(False)
    notes = ["A blank cell has no value."] if np.isnan(values).any() else []
    return Drawing(figure, [Key(label, colour, "box") for label, colour, _ in bands], notes)
