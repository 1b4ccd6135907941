"""WAsP's workspace, .wwh: a zip of an inventory and the maps it names."""

import zipfile
from dataclasses import dataclass, replace
from pathlib import Path
from xml.etree.ElementTree import Element

from meltemi.atlas.stability import Stability
from meltemi.atlas.table import AtlasTable
from meltemi.climate.observed import ObservedClimate
from meltemi.core.errors import InputError, located
from meltemi.core.files import PathLike, require_file
from meltemi.core.limits import MAX_DOCUMENT_BYTES, require_within
from meltemi.io.archive import open_zip, read_member
from meltemi.io.atlas_table import atlas_from_xml, stability_from_xml
from meltemi.io.owc import climate_from_xml
from meltemi.io.text import decode
from meltemi.io.wtg import turbine_from_xml
from meltemi.io.wwh_farm import member_name, position, turbine_sites, wake_of
from meltemi.io.xml import number, parse_xml
from meltemi.turbine.turbine import Turbine

_PROJECT, _STATION, _MAP, _CFD = "2", "4", "5", "18"
_NO_SHELTER = 0.995


@dataclass(frozen=True, eq=False)
class Workspace:
    """The inputs of a workspace's first project.

    Attributes
    ----------
    stations : each one's name, climate, x and y.
    map : the name and the content of a .map.
    sites : each turbine's name, x, y, hub height and type.
    turbines : by type.
    wake : the wake model's name and decay constant.
    temperature : the yearly mean in degrees Celsius, and its altitude.
    energy : WAsP's own yearly gross and net GWh, if every site has them.
    notes : what was left out.
    """

    name: str
    stations: list[tuple[str, ObservedClimate, float, float]]
    atlases: list[tuple[str, AtlasTable]]
    map: tuple[str, bytes] | None
    sites: list[tuple[str, float, float, float, str]]
    turbines: dict[str, Turbine]
    wake: tuple[str, float | None] | None
    temperature: tuple[float, float] | None
    energy: tuple[float, float] | None
    stability: Stability
    background_roughness: float
    notes: list[str]


def read_workspace(path: PathLike) -> Workspace:
    """Read a workspace's inputs, and of its results the farm's yield."""
    if not zipfile.is_zipfile(require_file(path)):
        raise InputError(f"{path}: this is not a WAsP workspace that can be read. Save it again.")
    with located(path), open_zip(path) as archive:
        inventory = _member(archive, "Inventory.xml")
        require_within(len(inventory), MAX_DOCUMENT_BYTES, "bytes of inventory", "Save it without its results.")
        return _workspace(parse_xml(decode(inventory).lstrip("\ufeff")), archive, Path(path).stem)


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    if name not in archive.namelist():
        raise InputError(f'the workspace lacks "{name[:60]}". Save it again in WAsP.')
    return read_member(archive, name)


def _workspace(root: Element, archive: zipfile.ZipFile, fallback: str) -> Workspace:
    projects = _of_class(root, _PROJECT) or [root]
    project, notes = projects[0], []
    if len(projects) > 1:
        notes.append(f'Only the first of the {len(projects)} projects, "{member_name(project)}", is used.')
    stations = [
        (member_name(station), climate_from_xml(climate), *position(station))
        for station in _of_class(project, _STATION)
        for climate in station.iter("RveaObservedWindClimate")
    ]
    maps = {
        link.get("ArchiveTagID", ""): member_name(member)
        for member in _of_class(project, _MAP)
        for link in member.findall("MemberData/ExternalArchive")
    }
    # A map that stands at several places in the hierarchy is stored once for each.
    if len({archive.getinfo(tag).CRC for tag in maps.keys() & archive.namelist()}) > 1:
        notes.append(f'Only the first of the {len(maps)} maps, "{next(iter(maps.values()))}", is used.')
    sites = sorted(turbine_sites(project), key=lambda site: site.name)
    first = next(project.iter("WindTurbineGenerator"), None)
    generators = [first if site.generator is None else site.generator for site in sites]
    types = {one: turbine_from_xml(one, "Turbine") for one in dict.fromkeys(generators) if one is not None}
    names = _type_names(types)
    if types and (bare := sum(site.generator is None for site in sites)):
        notes.append(f"{bare} of the sites have no turbine generator, and are given the project's first.")
    yields = [site.energy for site in sites if site.energy]
    if _of_class(project, _CFD):
        notes.append(
            "The workspace has WAsP CFD results, which are not read: the linear model is used, unless flow.model is "
            "set to rans."
        )
    notes += _shelter_notes(project)
    background = (number(one, "Value") for one in project.iter("RveaParameter") if one.get("ID") == "DEFBACKROU")
    return Workspace(
        project.get("Description") or fallback,
        [(name, replace(climate, height=height), x, y) for name, climate, x, y, height in stations],
        [
            (member_name(one), atlas_from_xml(one))
            for one in project.iter("RveaGeneralisedMeanWindClimate")
            if not stations
        ],
        next(((name, _member(archive, tag)) for tag, name in maps.items()), None),
        [
            (site.name, site.x, site.y, site.height, names.get(one, ""))
            for site, one in zip(sites, generators, strict=True)
        ],
        {names[one]: turbine for one, turbine in types.items()},
        wake_of(sites, notes) if types else None,
        _temperature(project),
        (sum(one[0] for one in yields), sum(one[1] for one in yields)) if 0 < len(yields) == len(sites) else None,
        stability_from_xml(project),
        next(background, 0.03),
        notes,
    )


def _type_names(types: dict[Element, Turbine]) -> dict[Element | None, str]:
    """Copies of one generator share its name. Different ones under one description, such as two modes, are numbered."""
    names: dict[Element | None, str] = {}
    variants: dict[str, list[object]] = {}
    for element, turbine in types.items():
        content, seen = [one.attrib for one in element.iter()], variants.setdefault(turbine.name, [])
        seen += [] if content in seen else [content]
        names[element] = turbine.name + (f" ({seen.index(content) + 1})" if seen.index(content) else "")
    return names


def _of_class(root: Element, identifier: str) -> list[Element]:
    return [member for member in root.iter("WaspHierarchyMember") if member.get("ClassID") == identifier]


def _shelter_notes(project: Element) -> list[str]:
    """Obstacles are not read, but the results say how much they matter, and where."""
    members = list(project.iter("WaspHierarchyMember"))
    factors = {
        member_name(member): number(sector, "ObstaclesSpeedMultiplier", 1.0)
        for member in members
        for sector in sorted(
            member.iterfind("MemberData/CalculationResults/SiteAssessment/SectorAssessment"),
            key=lambda one: number(one, "ObstaclesSpeedMultiplier", 1.0),
        )[:1]
    }
    lowest = min(factors, key=factors.__getitem__, default="")
    effect = ""
    if factors.get(lowest, 1) < _NO_SHELTER:
        effect = f" In WAsP they slow the wind at {lowest} by up to {1 - factors[lowest]:.0%}."
    if not effect and not any("obstacle" in one.get("ClassDescription", "").casefold() for one in members):
        return []
    return [f"The workspace's obstacles are not read.{effect} Draw them in a layer, and set terrain.obstacles."]


def _temperature(project: Element) -> tuple[float, float] | None:
    air = next(project.iter("BarometricReferenceData"), None)
    if air is None:
        return None
    return number(air, "ReferenceTemperatureCelcius"), number(air, "AltitudeAslForReferenceTemperature")
