"""A power curve test's file."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from meltemi.core.air import STANDARD_DENSITY
from meltemi.study.schema.base import InputFile, Section, Text

Pair = Annotated[list[float], Field(min_length=2, max_length=2)]


class Columns(Section):
    """The names of the columns that hold each quantity."""

    speed: Text
    power: Text
    direction: Text | None = None
    density: Text | None = None
    temperature: Text | None = None
    pressure: Text | None = None
    std: Text | None = None
    intensity: Text | None = None
    shear: Text | None = None
    inflow: Text | None = None
    profile: Text | None = None
    pitch: Text | None = None
    status: Text | None = None
    rain: Text | None = None
    turbine: Text | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.temperature is None) != (self.pressure is None) or (self.density and self.temperature):
            raise ValueError("give density, or else both temperature and pressure")
        if self.std and self.intensity:
            raise ValueError("give std or intensity, not both")
        return self


class TurbineUnderTest(Section):
    """The turbine under test."""

    diameter_m: float | None = Field(None, gt=0)
    hub_height_m: float | None = Field(None, gt=0)
    rated_power_kw: float | None = Field(None, gt=0)
    cut_out_ms: float | None = Field(None, gt=0, le=60)
    control: Literal["pitch", "stall"] | None = None


class Neighbour(Section):
    """Another turbine, or an obstacle."""

    at: Pair
    diameter_m: float | None = Field(None, gt=0)
    height_m: float | None = Field(None, gt=0)
    width_m: float | None = Field(None, gt=0)

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if [bool(self.diameter_m), bool(self.height_m), bool(self.width_m)] not in ([1, 0, 0], [0, 1, 1]):
            raise ValueError("give diameter_m for a turbine, or height_m and width_m for an obstacle")
        return self


class SitePositions(Section):
    """Positions: in the elevation map's system, or without a map in metres east and north."""

    turbine: Pair
    mast: Pair
    elevation: InputFile | None = None
    neighbours: list[Neighbour] = Field([])


class CalibrationColumns(Section):
    """Columns of the reference mast, and with `site_` before them, of the mast at the turbine's place."""

    speed: Text
    direction: Text
    site_speed: Text
    std: Text | None = None
    site_std: Text | None = None
    shear: Text | None = None
    site_shear: Text | None = None
    site_inflow: Text | None = None

    @model_validator(mode="after")
    def _pairs(self) -> Self:
        if (self.std is None) != (self.site_std is None) or (self.shear is None) != (self.site_shear is None):
            raise ValueError("give std with site_std, and shear with site_shear")
        return self


class Calibration(Section):
    """The records of a site calibration."""

    file: InputFile
    columns: CalibrationColumns
    method: Literal["ratio", "regression"] = "ratio"


class Normalisation(Section):
    """The conditions that the curve is to hold for."""

    density_kgm3: float = Field(STANDARD_DENSITY, ge=0.5, le=1.7)
    rotor_equivalent: bool = False
    method: Literal["turbulence", "regression"] | None = None
    intensity: float | None = Field(None, ge=0, le=0.5)
    shear: float | None = Field(None, ge=-0.5, le=1)
    inflow_deg: float | None = Field(None, ge=-30, le=30)


class Uncertainties(Section):
    """Standard uncertainties, as in `meltemi.performance.Budget`."""

    power: float | None = Field(None, ge=0, le=1)
    power_range: float | None = Field(None, ge=0, le=1)
    anemometer_ms: float | None = Field(None, ge=0, le=5)
    anemometer_class: float | None = Field(None, ge=0, le=20)
    mounting: float | None = Field(None, ge=0, le=1)
    terrain: float | None = Field(None, ge=0, le=1)
    density: float | None = Field(None, ge=0, le=1)


class PowerTest(Section):
    """A power curve test. Paths are relative to its file."""

    version: Literal[1]
    name: Text | None = None
    synthetic: bool = False
    file: InputFile
    date_format: str | None = None
    columns: Columns
    power_unit: Literal["W", "kW", "MW"] | None = None
    available: list[Text] = Field([])
    select: Text | None = None
    source: Literal["mast", "nacelle"] = "nacelle"
    filters: bool = True
    turbine: TurbineUnderTest = TurbineUnderTest()
    sectors: list[Pair] = Field([])
    site: SitePositions | None = None
    calibration: Calibration | None = None
    cup_response: list[Pair] = Field([])
    normalise: Normalisation = Normalisation()
    warranted: InputFile | None = None
    uncertainty: Uncertainties = Uncertainties()

    @model_validator(mode="after")
    def _nothing_idle(self) -> Self:
        named, wanted, mast = self.columns, self.normalise, self.source == "mast"
        regression, measured = wanted.method == "regression", named.density or named.temperature
        rules = (
            (bool(named.status) != bool(self.available), "give status together with the values that mean available"),
            (not self.filters and (named.status or named.rain or named.pitch or self.sectors or self.site),
             "status, rain, pitch, sectors and site have no effect with the filters off: leave them out"),
            (not mast and (self.site or self.calibration or self.uncertainty != Uncertainties()),
             "site, calibration and uncertainty are for a mast: set source to mast"),
            (mast and named.pitch, "pitch serves to find curtailment in SCADA: for a mast, give a status instead"),
            (named.direction and not (self.sectors or self.site or self.calibration),
             "direction has no effect without valid sectors: give them, or leave it out"),
            ((named.std or named.intensity or wanted.intensity is not None) and not wanted.method,
             "turbulence has no effect unless the curve is normalised: choose turbulence or regression"),
            ((named.shear or wanted.shear is not None or wanted.inflow_deg is not None) and not regression,
             "shear and a reference inflow have no effect unless the curve is normalised by regression"),
            (named.inflow and not (regression or self.cup_response),
             "inflow has no effect without cup_response or normalising by regression"),
            (named.profile and not (wanted.rotor_equivalent or (regression and not named.shear)),
             "profile has no effect unless the speed is rotor-equivalent, or it gives the shear for a regression"),
            (wanted.rotor_equivalent and not named.profile, "a rotor-equivalent speed needs a profile: give one"),
            (wanted.density_kgm3 != STANDARD_DENSITY and not (measured or self.warranted),
             "a reference density needs the measured density: name its column"),
            (any(start == end for start, end in self.sectors), "a sector needs two different directions"),
        )  # fmt: skip
        for broken, message in rules:
            if broken:
                raise ValueError(message)
        return self

    def files(self) -> list[Path]:
        """The inputs, as they are written."""
        optional = self.calibration and self.calibration.file, self.site and self.site.elevation, self.warranted
        return [self.file, *(path for path in optional if isinstance(path, Path))]
