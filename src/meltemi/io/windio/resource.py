"""windIO's wind resource."""

import numpy as np

from meltemi.climate.observed import ObservedClimate, require_histogram_size
from meltemi.climate.profiles import power_law
from meltemi.climate.wind_climate import WindClimate
from meltemi.core.arrays import FloatArray, IntArray
from meltemi.farm.energy import Climate
from meltemi.farm.wind_table import WindTable
from meltemi.io.windio.document import Node


def climate_of(resource: Node, hub_height: float) -> Climate:
    """Weibull sectors, a table of probabilities or a time series, carried to the hub if the file gives a shear."""
    with resource.blamed():
        height = given.number() if (given := resource.get("reference_height")) else None
        factor = 1.0
        if shear := resource.get("shear"):
            factor = float(power_law(1.0, height or shear["h_ref"].number(), hub_height, shear["alpha"].number()))
            height = hub_height
        if resource.get("time"):
            if any(resource[key].array().ndim != 1 for key in ("wind_speed", "wind_direction")):
                raise resource.error("varies from place to place, which is not read. Give one series.")
            speed, direction = resource.columns("wind_speed", "wind_direction")
            return ObservedClimate.from_series(factor * speed, direction % 360, sectors=36, height=height)
        order, offset = _directions(resource["wind_direction"])
        sizes = {"wind_direction": order.size}
        if not resource.get("probability"):
            frequency, a, k = (_grid(resource[key], sizes) for key in ("sector_probability", "weibull_a", "weibull_k"))
            return WindClimate(frequency[order], factor * a[order], k[order], height, offset)
        speed = resource["wind_speed"].array().ravel()
        require_histogram_size(order.size, speed.size)
        probability = _grid(resource["probability"], sizes | {"wind_speed": speed.size})
        # Beside sector probabilities, the table is of speeds within each sector.
        if resource.get("sector_probability") and not abs(probability.sum() - 1) < 0.02:
            probability = probability * _grid(resource["sector_probability"], sizes)[:, None]
        return WindTable(factor * speed, probability[order], offset)


def _directions(node: Node) -> tuple[IntArray, float]:
    """The order that puts the directions clockwise, and the first of them."""
    directions = node.array().ravel() % 360
    order = np.argsort(directions)
    even = directions.min() + np.arange(order.size) * 360 / order.size
    if np.abs(directions[order] - even).max() > 0.06:
        raise node.error("is not evenly spaced round the compass. List every direction once, with any unused at zero.")
    return order, float(directions.min())


def _grid(node: Node, sizes: dict[str, int]) -> FloatArray:
    """Data with an axis for each of `sizes`, repeated along those that its ``dims`` lack."""
    values, listed = node.array(), node.get("dims").value
    dims = [str(name) for name in listed] if isinstance(listed, list) else list(sizes)[: values.ndim]
    if unknown := [name for name in dims if name not in sizes]:
        raise node.error(
            f"varies with {unknown[0]}, which is not read. Give one climate, or use a study with a terrain."
        )
    if values.shape != tuple(sizes[name] for name in dims) or len(set(dims)) < len(dims):
        raise node.error(f"does not have one value for each {' and '.join(dims) or 'site'}. Check its data and dims.")
    ordered = values.transpose([dims.index(name) for name in sizes if name in dims])
    shaped = ordered.reshape([size if name in dims else 1 for name, size in sizes.items()])
    return np.broadcast_to(shaped, tuple(sizes.values()))
