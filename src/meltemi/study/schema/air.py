"""The study file's air density."""

from typing import Self

from pydantic import Field, model_validator

from meltemi.study.schema.base import Section


class AirSettings(Section):
    """Air density. By default it follows from each point's altitude and a mast's whole year of temperatures, or else
    the standard atmosphere's. With no terrain it is 1.225."""

    density_kgm3: float | None = Field(None, ge=0.5, le=1.7)
    """One density for the whole site."""
    temperature_c: float | None = Field(None, ge=-50, le=50)
    """Yearly mean temperature, in place of the standard atmosphere's."""
    temperature_altitude_m: float = Field(0.0, ge=-500, le=6000)
    """The altitude above sea level at which `temperature_c` holds."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.density_kgm3 is not None and self.temperature_c is not None:
            raise ValueError("give density_kgm3 or temperature_c, not both")
        if self.temperature_altitude_m and self.temperature_c is None:
            raise ValueError("give temperature_c too, or leave temperature_altitude_m out")
        return self
