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
from meltemi.io.xml import number, parse_xml
from meltemi.turbine.turbine import Turbine

_PROJECT, _STATION, _MAP, _TURBINE_SITE, _CFD = "2", "4", "5", "7", "18"


@dataclass(frozen=True, eq=False)
class Workspace:
    """The inputs of a workspace's first project.

    Attributes
    ----------
    stations : each one's name, climate, x and y.
    map : the name and the content of a .map.
    sites : each turbine's name, x, y and hub height.
    notes : what was left out.
    """

    name: str
    stations: list[tuple[str, ObservedClimate, float, float]]
    atlases: list[tuple[str, AtlasTable]]
    map: tuple[str, bytes] | None
    sites: list[tuple[str, float, float, float]]
    turbine: Turbine | None
    stability: Stability
    background_roughness: float
    notes: list[str]


def read_workspace(path: PathLike) -> Workspace:
    """Read a workspace's inputs. Its results are not read."""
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
        notes.append(f'Only the first of the {len(projects)} projects, "{_name(project)}", is used.')
    stations = [
        (_name(station), climate_from_xml(climate), *_site(station)[:2], _site(station)[2])
        for station in _of_class(project, _STATION)
        for climate in station.iter("RveaObservedWindClimate")
    ]
    maps = {
        link.get("ArchiveTagID", ""): _name(member)
        for member in _of_class(project, _MAP)
        for link in member.findall("MemberData/ExternalArchive")
    }
    # A map that stands at several places in the hierarchy is stored once for each.
    if len({archive.getinfo(tag).CRC for tag in maps.keys() & archive.namelist()}) > 1:
        notes.append(f'Only the first of the {len(maps)} maps, "{next(iter(maps.values()))}", is used.')
    turbines = {one.get("Description"): one for one in project.iter("WindTurbineGenerator")}
    if len(turbines) > 1:
        notes.append(f'Every site is given the first of the {len(turbines)} turbine types, "{next(iter(turbines))}".')
    if _of_class(project, _CFD):
        notes.append("The workspace has WAsP CFD results, which are not read. The nearest here is the rans model.")
    if any("obstacle" in one.get("ClassDescription", "").casefold() for one in project.iter("WaspHierarchyMember")):
        notes.append("The workspace's obstacles are not read. Draw them in a layer, and set terrain.obstacles.")
    background = (number(one, "Value") for one in project.iter("RveaParameter") if one.get("ID") == "DEFBACKROU")
    return Workspace(
        project.get("Description") or fallback,
        [(name, replace(climate, height=height), x, y) for name, climate, x, y, height in stations],
        [(_name(one), atlas_from_xml(one)) for one in project.iter("RveaGeneralisedMeanWindClimate") if not stations],
        next(((name, _member(archive, tag)) for tag, name in maps.items()), None),
        sorted((_name(site), *_site(site)) for site in _of_class(project, _TURBINE_SITE)),
        turbine_from_xml(next(iter(turbines.values())), "Turbine") if turbines else None,
        stability_from_xml(project),
        next(background, 0.03),
        notes,
    )


def _of_class(root: Element, identifier: str) -> list[Element]:
    return [member for member in root.iter("WaspHierarchyMember") if member.get("ClassID") == identifier]


def _name(member: Element) -> str:
    return member.get("Description", "").strip() or "Unnamed"


def _site(member: Element) -> tuple[float, float, float]:
    site, place = (member.find(f"MemberData/SiteInformation{tail}") for tail in ("", "/Location"))
    if site is None or place is None:
        raise InputError(f'"{_name(member)}" has no position. Place it in WAsP, and save the workspace again.')
    return number(place, "x-Location"), number(place, "y-Location"), number(site, "WorkingHeightAgl")
