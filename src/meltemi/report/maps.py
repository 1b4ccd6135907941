"""Interactive maps over shaded relief."""

import base64
import io
from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go
from PIL import Image

from meltemi.core.arrays import FloatArray, floats
from meltemi.report.style import INK, literal, new_figure
from meltemi.terrain.grid import Bounds, Raster, widened
from meltemi.terrain.points import Points
from meltemi.terrain.terrain import Terrain

# The page shows no more than this many cells or pixels a side; the GeoTIFFs keep them all.
_MOST_CELLS = 420
_RELIEF_PIXELS = 1100
_PLOT_WIDTH = 760


@dataclass(frozen=True)
class Layer:
    """A raster to show, with the unit and d3 number format of its values."""

    name: str
    raster: Raster
    unit: str
    form: str = ".1f"
    colours: str = "Viridis"


def layered_map(terrain: Terrain, layers: list[Layer], view: Bounds | None = None) -> go.Figure:
    """Relief, with buttons to choose which of `layers` lies over it. They must come first among its traces."""
    west, south, east, north = view or layers[0].raster.grid.bounds
    axis = {"showgrid": False, "tickformat": "d", "constrain": "domain", "ticks": "outside", "showline": False}
    figure = new_figure(
        int(np.clip(_PLOT_WIDTH * (north - south) / (east - west), 300, 720)) + 100,
        xaxis=axis | {"range": [west, east], "title": "Easting (m)"},
        yaxis=axis | {"range": [south, north], "title": "Northing (m)", "scaleanchor": "x"},
        legend={"x": 1, "xanchor": "right"},
        margin={"t": 45},
    )
    bounds = west, south, east, north
    figure.add_layout_image(
        source=_relief(terrain, bounds), xref="x", yref="y", x=west, y=north,
        sizex=east - west, sizey=north - south, sizing="stretch", layer="below",
    )  # fmt: skip
    for index, layer in enumerate(layers):
        figure.add_trace(_heatmap(layer, bounds).update(visible=index == 0))
    shown = list(range(len(layers)))
    buttons = [
        {"label": layer.name, "method": "restyle", "args": [{"visible": [other == index for other in shown]}, shown]}
        for index, layer in enumerate(layers)
    ]
    if len(layers) > 1:
        place = {"x": 0, "xanchor": "left", "y": 1.01, "yanchor": "bottom"}
        figure.update_layout(updatemenus=[{"type": "buttons", "direction": "right", "buttons": buttons, **place}])
    return figure


def add_markers(figure: go.Figure, name: str, points: Points, details: list[str], symbol: str, labels: bool) -> None:
    """Mark points on a map. `details` is a line of plain text for each point's tooltip."""
    names = [literal(points.name(index)) for index in range(len(points))]
    figure.add_scatter(
        name=name, x=points.x, y=points.y, mode="markers+text" if labels else "markers", showlegend=True,
        text=names, textposition="top center", textfont={"size": 11, "color": INK, "shadow": "auto"},
        hovertext=[f"<b>{label}</b><br>{literal(line)}" for label, line in zip(names, details, strict=True)],
        hoverinfo="text",
        marker={
            "symbol": symbol, "size": 8 if symbol == "circle" else 13, "line": {"color": INK, "width": 1.3},
            "color": "white" if symbol == "circle" else "#e8452c",
        },
    )  # fmt: skip


def _heatmap(layer: Layer, bounds: Bounds) -> go.Heatmap:
    grid = layer.raster.grid
    columns = np.flatnonzero((grid.x >= bounds[0] - grid.cell) & (grid.x <= bounds[2] + grid.cell))
    rows = np.flatnonzero((grid.y >= bounds[1] - grid.cell) & (grid.y <= bounds[3] + grid.cell))
    stride = max(-(-max(rows.size, columns.size) // _MOST_CELLS), 1)
    rows, columns = rows[::stride], columns[::stride]
    values = layer.raster.values[np.ix_(rows, columns)]
    known = values[~np.isnan(values)]
    low, high = np.percentile(known, [0.2, 99.95]) if known.size else (0, 1)
    return go.Heatmap(
        name=layer.name, x=grid.x[columns], y=grid.y[rows], z=values.astype(np.float32), zmin=low, zmax=high,
        colorscale=layer.colours, opacity=0.62, zsmooth="best" if known.size == values.size else False,
        colorbar={"title": {"text": f"{layer.name} {f'({layer.unit})' if layer.unit else ''}", "side": "right"},
                  "thickness": 14, "outlinewidth": 0},
        hovertemplate=f"%{{z:{layer.form}}} {layer.unit}<br>%{{x:d}}, %{{y:d}}<extra></extra>", hoverongaps=False,
    )  # fmt: skip


def _relief(terrain: Terrain, bounds: Bounds) -> str:
    """A PNG, as a data address, of the ground lit from the north-west, with the shore drawn in."""
    west, south, east, north = bounds
    pixel = max(east - west, north - south) / _RELIEF_PIXELS
    x = _centres(west, east, pixel)[None, :]
    y = _centres(north, south, pixel)[:, None]
    terrain = terrain.overview if pixel > 1.5 * terrain.grid.cell else terrain.around(widened(bounds, pixel))
    southward, eastward = (
        terrain.grid.interpolate(floats(slope), x, y)
        for slope in np.gradient(terrain.elevation.values, terrain.grid.cell)
    )
    lit = (eastward + southward) / np.sqrt(2)
    # Gentle and steep country both get the full range of greys, short of making noise on a plain look like hills.
    grey = 0.68 + 0.55 * np.tanh(lit / max(1.5 * float(np.percentile(np.abs(lit), 98)), 0.05))
    water = terrain.is_water(x, y)
    shore = np.zeros_like(water)
    shore[:, 1:] |= water[:, 1:] != water[:, :-1]
    shore[1:] |= water[1:] != water[:-1]
    grey = np.select([shore, water], [0.0, 0.92], grey)
    grey[terrain.grid.margin(x, y) < 0] = 1
    buffer = io.BytesIO()
    Image.fromarray((255 * np.clip(grey, 0, 1)).astype(np.uint8)).save(buffer, "PNG")
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()


def _centres(start: float, end: float, pixel: float) -> FloatArray:
    count = max(round(abs(end - start) / pixel), 2)
    return floats(start + (np.arange(count) + 0.5) * (end - start) / count)
