"""The study file's turbine class checks."""

from typing import Literal, Self

from pydantic import Field, model_validator

from meltemi.core.air import STANDARD_DENSITY
from meltemi.study.schema.base import InputFile, Section, Text


class ClassSSettings(Section):
    """The maker's design values for a class S turbine, at hub height."""

    reference_speed_ms: float = Field(gt=10, le=100)
    """Vref, the 50-year ten-minute mean."""
    mean_speed_ms: float = Field(gt=2, le=20)
    """Vave, the yearly mean."""
    reference_intensity: float = Field(ge=0.01, le=1)
    """Iref, as a fraction."""
    weibull_k: float = Field(2.0, ge=1, le=5)
    """The shape of the design distribution."""
    shear: list[float] | None = Field(None, min_length=2, max_length=2)
    """The lowest and highest power-law exponent. By default, the edition's."""
    inflow_deg: float = Field(8.0, gt=0, le=45)
    """The largest inflow angle."""
    air_density_kgm3: float = Field(STANDARD_DENSITY, ge=0.5, le=1.7)
    """The design air density."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.shear and not (self.shear[0] < self.shear[1] and self.shear[1] > 0):
            raise ValueError("give shear as the lowest exponent and then the highest, which is above zero")
        return self


class SuitabilitySettings(Section):
    """The turbine class checks. They are made for every study, with or without this section."""

    edition: Literal[3, 4] = 4
    """Of IEC 61400-1."""
    turbine_class: Text | None = None
    """The class to check against, such as `IIB`. By default, the lightest that passes."""
    class_s: ClassSSettings | None = None
    woehler_exponent: float = Field(10.0, ge=1, le=30)
    """Of the fatigue curve: 10 suits glass fibre, and 4 steel."""
    rated_speed_ms: float | None = Field(None, ge=5, le=30)
    """By default, from the power curve, or 14 with no farm."""
    cut_out_ms: float | None = Field(None, ge=10, le=40)
    """By default, from the power curve, or 25 with no farm."""
    v50_ms: float | None = Field(None, ge=5, le=120)
    """The 50-year ten-minute mean at the first mast, in place of the estimate from its record."""
    shear_exponent: float | None = Field(None, ge=-1, le=2)
    """The power-law exponent, for a study with no terrain. By default, the mast's."""
    inflow_deg: float | None = Field(None, ge=-60, le=60)
    """The measured inflow angle, for a study with no terrain."""
    structure_correction: float | None = Field(None, ge=0.8, le=1.5)
    """A measured C15, in place of `sonic`."""
    sonic: list[InputFile] = Field([])
    """The files of a three-component record, which gives C15."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.class_s and self.turbine_class not in (None, "S"):
            raise ValueError("give turbine_class or class_s, not both")
        if self.turbine_class == "S" and not self.class_s:
            raise ValueError("class S needs the maker's values: give them as class_s")
        if self.sonic and self.structure_correction is not None:
            raise ValueError("give sonic or structure_correction, not both")
        return self
