"""The turbine sites of a WAsP workspace, with their generators, wake settings and saved yield."""

from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from meltemi.core.errors import InputError
from meltemi.io.xml import number

_TURBINE_SITE = "7"
_MEMBERS = "ChildMembers/WaspHierarchyMember"


@dataclass(frozen=True, eq=False)
class TurbineSite:
    """A turbine's place, and what it inherits from the members above it.

    Attributes
    ----------
    generator, wakes : the nearest <WindTurbineGenerator> and <WakeModelling>.
    energy : WAsP's yearly gross and net GWh, as they were saved.
    """

    name: str
    x: float
    y: float
    height: float
    generator: Element | None
    wakes: Element | None
    energy: tuple[float, float] | None


def turbine_sites(
    member: Element, generator: Element | None = None, wakes: Element | None = None
) -> Iterator[TurbineSite]:
    """The sites at or under a member."""
    generator = next(member.iterfind(f"{_MEMBERS}/MemberData/WindTurbineGenerator"), generator)
    wakes = next(member.iterfind("Settings/WakeModelling"), wakes)
    if member.get("ClassID") == _TURBINE_SITE:
        totals, energy = member.find("MemberData/CalculationResults/Production/TotalsData"), None
        keys = "SumOfSectorsGrossAEP", "SumOfSectorsNetAEP"
        if totals is not None and all(totals.get(key) for key in keys):
            energy = number(totals, keys[0]) / 1e9, number(totals, keys[1]) / 1e9
        yield TurbineSite(member_name(member), *position(member), generator, wakes, energy)
    for child in member.iterfind(_MEMBERS):
        yield from turbine_sites(child, generator, wakes)


def wake_of(sites: list[TurbineSite], notes: list[str]) -> tuple[str, float | None] | None:
    """The name here of the sites' wake model, and its decay constant. `notes` gains what is not as in WAsP."""
    stated = [site.wakes for site in sites if site.wakes is not None and site.wakes.get("IsActive") != "0"]
    options = [model.get("ModelOption", "").casefold() for one in stated for model in one.iter("Model")]
    if not options or not options[0].startswith("park"):
        notes.append("The workspace has no PARK wake model switched on, so the default wake model is used.")
        return None
    decays = [number(sector, "WakeDecayCoEfficient") for one in stated for sector in one.iter("SectorCoEfficient")]
    decay = round(sum(decays) / len(decays), 4) if decays else None
    if len(set(decays)) > 1 or len(set(options)) > 1:
        notes.append("The wake settings differ between sectors or groups: the first model and the mean decay are used.")
    if options[0] != "park2":
        notes.append("WAsP's original PARK is taken as the jensen model, which has no reflection in the ground.")
    return "park2" if options[0] == "park2" else "jensen", decay


def member_name(member: Element) -> str:
    """A member's description."""
    return member.get("Description", "").strip() or "Unnamed"


def position(member: Element) -> tuple[float, float, float]:
    """A station's or a site's x, y and height above ground."""
    site, place = (member.find(f"MemberData/SiteInformation{tail}") for tail in ("", "/Location"))
    if site is None or place is None:
        raise InputError(f'"{member_name(member)}" has no position. Place it in WAsP, and save the workspace again.')
    return number(place, "x-Location"), number(place, "y-Location"), number(site, "WorkingHeightAgl")
