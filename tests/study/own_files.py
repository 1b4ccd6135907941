"""Synthetic stand-ins for the files that a user brings."""

import zipfile

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from meltemi.io import write_geotiff
from meltemi.io.wtg import write_wtg
from meltemi.terrain import Grid, Raster
from meltemi.turbine import key_speed_turbine
from tests.shapes import skew_hill

X, Y = 500_000, 4_300_000
SITES = {"T1": (X - 300, Y + 100), "T2": (X + 200, Y - 100)}


def write_weather(folder, celsius=25.0):
    """A mast's year, mast.csv, and a reference's three, era5.csv."""
    random, times = np.random.default_rng(3), pd.date_range("2019-01-01", "2021-12-31 23:00", freq="h", name="time")
    east, north = lfilter([1.6], [1, -0.95], random.normal(size=(2, times.size)))
    speed, direction = np.hypot(east + 2, north), np.degrees(np.arctan2(east + 2, north)) % 360
    pd.DataFrame({"ws100 [m/s]": speed, "wd100": direction}, times).round(2).to_csv(folder / "era5.csv")
    speed = speed * random.normal(0.95, 0.05, times.size)
    columns = {"Spd60m": speed, "Spd60mStd": 0.1 * speed + 0.2, "Spd40m": 0.94 * speed, "Dir58m": direction}
    columns["Temp2m"] = celsius + 5 * np.sin(2 * np.pi * times.day_of_year / 365) + np.sin(times.hour * np.pi / 12)
    pd.DataFrame(columns, times).loc["2021"].round(2).to_csv(folder / "mast.csv")


def write_site(folder, ground=200.0, relief=1.0):
    """dem.tif, layout.csv and turbine.wtg."""
    grid = Grid(X - 3000, Y + 3000, 100, 60, 60, "EPSG:32635")
    write_geotiff(folder / "dem.tif", Raster(grid, ground + relief * skew_hill(*np.meshgrid(grid.x - X, grid.y - Y))))
    rows = "".join(f"{name},{x},{y},80\n" for name, (x, y) in SITES.items())
    (folder / "layout.csv").write_text("name,x,y,height_m\n" + rows)
    write_wtg(folder / "turbine.wtg", key_speed_turbine(2e6, 90, 3, 12, 25))


def member(class_id, name, data="", children="", settings=""):
    return (
        f'<WaspHierarchyMember ClassID="{class_id}" Description="{name}"><Settings>{settings}</Settings>'
        f"<MemberData>{data}</MemberData><ChildMembers>{children}</ChildMembers></WaspHierarchyMember>"
    )


def place(x, y, height, shelter=1.0, gwh=None):
    totals = f'<TotalsData SumOfSectorsGrossAEP="{gwh}E+09" SumOfSectorsNetAEP="{gwh - 1}E+09"/>' if gwh else ""
    return (
        f'<SiteInformation WorkingHeightAgl="{height}"><Location x-Location="{x}" y-Location="{y}"/></SiteInformation>'
        f'<CalculationResults><SiteAssessment><SectorAssessment ObstaclesSpeedMultiplier="1"/><SectorAssessment '
        f'ObstaclesSpeedMultiplier="{shelter}"/></SiteAssessment><Production>{totals}</Production></CalculationResults>'
    )


def generator(megawatts, name="Synthetic"):
    points = "".join(
        f'<DataPoint WindSpeed="{speed}" PowerOutput="{share * megawatts * 1e6}" ThrustCoEfficient="{thrust}"/>'
        for speed, share, thrust in ((4, 0.02, 0.8), (8, 0.35, 0.8), (13, 1, 0.4), (25, 1, 0.05))
    )
    table = f'<PerformanceTable AirDensity="1.225"><DataTable>{points}</DataTable></PerformanceTable>'
    return member(
        11, name, f'<WindTurbineGenerator Description="{name}" RotorDiameter="80">{table}</WindTurbineGenerator>'
    )


def wakes(model="Park2", decays=(0.06,), active=1):
    sectors = "".join(f'<SectorCoEfficient WakeDecayCoEfficient="{decay}"/>' for decay in decays)
    return f'<WakeModelling IsActive="{active}"><Model ModelOption="{model}"/>{sectors}</WakeModelling>'


def write_workspace(path, second_generator="", wake=None, shelter=1.0):
    """A workspace of a cone, a station and two turbines, with the elements that WAsP 12 saves."""
    shares = np.diff(-np.exp(-((np.arange(26) / 8) ** 2)))
    bins = "".join(f'<SpeedBin UpperSpeedBound="{top}" Frequency="{one}"/>' for top, one in enumerate(shares, 1))
    rose = "".join(
        f'<ObservedWind Index="{index + 1}" CentreAngleDegrees="{30 * index}" SectorFrequency="{1 / 12}">'
        f"<SpeedFrequencyDistribution>{bins}</SpeedFrequencyDistribution></ObservedWind>"
        for index in range(12)
    )
    details = '<RveaAnemometerSiteDetails HeightAGL="40" LatitudeDegrees="38.85" LongitudeDegrees="27"/>'
    climate = member(6, "Mast", f"<RveaObservedWindClimate>{details}{rose}</RveaObservedWindClimate>")
    air = '<BarometricReferenceData ReferenceTemperatureCelcius="21.04" AltitudeAslForReferenceTemperature="120"/>'
    sites = "".join(
        member(7, name, place(x, y, 70, gwh=6.5), own)
        for (name, (x, y)), own in zip(SITES.items(), ("", second_generator), strict=True)
    )
    parts = (
        member(5, "Cone", '<ExternalArchive ArchiveTagID="1.tmp"/>')
        + member(3, "Atlas", air, member(4, "Mast", place(X, Y, 40, shelter), climate))
        + member(12, "Farm", children=sites + generator(2), settings=wakes() if wake is None else wake)
    )
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 25))
    contours = "".join(
        f"{height} 25\n" + "".join(f"{X + one.real:.1f} {Y + one.imag:.1f}\n" for one in radius * circle)
        for height, radius in ((100, 2600), (120, 1500), (140, 900), (160, 400))
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("Inventory.xml", f"<WaspHierarchyFile>{member(2, 'Synthetic', '', parts)}</WaspHierarchyFile>")
        archive.writestr("1.tmp", "Synthetic\n0 0 0 0\n1 0 1 0\n1 0\n" + contours)
    return path
