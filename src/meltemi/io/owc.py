"""WAsP's observed wind climate in XML, .owc and .omwc."""

from xml.etree.ElementTree import Element

import numpy as np

from meltemi.climate.observed import ObservedClimate, require_histogram_size
from meltemi.core.arrays import floats
from meltemi.core.errors import InputError, located
from meltemi.core.files import PathLike
from meltemi.io.tab import place_on_earth
from meltemi.io.xml import number, read_xml


def read_owc(path: PathLike) -> ObservedClimate:
    """Read an .owc or an .omwc."""
    root = next(read_xml(path).iter("RveaObservedWindClimate"), None)
    if root is None:
        raise InputError(f"{path}: this XML has no <RveaObservedWindClimate>. Give a WAsP .owc or .omwc file.")
    with located(path):
        return climate_from_xml(root)


def climate_from_xml(root: Element) -> ObservedClimate:
    """The climate in a ``RveaObservedWindClimate``."""
    sectors, offset = in_compass_order(root.findall(".//ObservedWind"))
    bins = [
        floats(sorted((number(one, "UpperSpeedBound"), number(one, "Frequency")) for one in sector.iter("SpeedBin")))
        for sector in sectors
    ]
    rose = floats([number(sector, "SectorFrequency") for sector in sectors])
    if any(share > 0 and not (table.size and table[:, 1].any()) for share, table in zip(rose, bins, strict=True)):
        raise InputError("a sector has a frequency but no speeds. Export the file again.")
    edges = np.unique(np.concatenate([[0], *(table[:, 0] for table in bins if table.size)]))
    require_histogram_size(len(sectors), edges.size - 1)
    frequency = np.zeros((len(sectors), edges.size - 1))
    for row, share, table in zip(frequency, rose, bins, strict=True):
        if share:
            below = np.interp(edges, np.append(0, table[:, 0]), np.append(0, np.cumsum(table[:, 1])))
            row[:] = share * np.diff(below) / below[-1]
    site = next(root.iter("RveaAnemometerSiteDetails"), Element("RveaAnemometerSiteDetails"))
    position = place_on_earth(number(site, "LatitudeDegrees", 0.0), number(site, "LongitudeDegrees", 0.0))
    return ObservedClimate(edges, frequency, number(site, "HeightAGL", 0.0) or None, offset, *position)


def in_compass_order(sectors: list[Element]) -> tuple[list[Element], float]:
    """Sector elements from the one nearest north round clockwise, and the centre of that one."""
    if not sectors:
        raise InputError("it has no direction sectors. Export it again.")
    width = 360 / len(sectors)
    centres = (floats([number(sector, "CentreAngleDegrees") for sector in sectors]) + width / 2 - 1e-6) % 360
    order = np.argsort(centres)
    if np.any(np.abs(np.diff(centres[order]) - width) > 0.1):
        raise InputError("its sectors are not evenly spaced round the compass. Is one missing? Export it again.")
    return [sectors[index] for index in order], round(float(centres.min()) - width / 2 + 1e-6, 5) + 0.0
