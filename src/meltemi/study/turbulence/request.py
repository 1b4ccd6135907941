"""The options of a wind field, and turning them into an inflow, a grid and a model."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from meltemi.core.arrays import require_positive
from meltemi.core.errors import InputError
from meltemi.turbulence.coherence import Coherence
from meltemi.turbulence.field import FieldGrid
from meltemi.turbulence.iec import NORMAL_SHEAR, REFERENCE_INTENSITIES, TurbineClass, turbine_class
from meltemi.turbulence.intensity import component_intensities
from meltemi.turbulence.mann import MannModel
from meltemi.turbulence.simulation import FieldInflow, Model, standard_model
from meltemi.turbulence.spectra import COMPONENTS, stability_spectrum

_ROTOR_MARGIN = 1.1
_NEEDS = {
    "extreme": "turbine_class",
    "turbine": "study",
    "study": "turbine",
    "direction": "study",
    "wakes": "study",
    "mixed_layer": "obukhov",
    "paired": "record",
    "rate": "record",
    "separation": "paired",
}


@dataclass(frozen=True, kw_only=True)
class Source:
    """What a record or a study says of the wind. An option that is given takes the place of its value."""

    text: str = ""
    speed: float | None = None
    hub_height: float | None = None
    diameter: float | None = None
    intensity: float | None = None
    ratios: tuple[float, float] | None = None
    shear: float = NORMAL_SHEAR
    inflow_angle: float = 0.0
    model: Model | None = None
    inputs: tuple[Path, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class FieldRequest:
    """The options of ``meltemi turbulence``, by their names."""

    model: str = "kaimal"
    speed: float | None = None
    hub_height: float | None = None
    turbine_class: str | None = None
    extreme: bool = False
    intensity: float | None = None
    roughness: float | None = None
    ratios: str | None = None
    shear: float | None = None
    inflow_angle: float | None = None
    record: tuple[Path, ...] = ()
    paired: tuple[Path, ...] = ()
    separation: float | None = None
    rate: float | None = None
    study: Path | None = None
    turbine: str | None = None
    direction: float | None = None
    wakes: bool = False
    obukhov: float | None = None
    mixed_layer: float | None = None
    decay: float | None = None
    length: float | None = None
    gamma: float | None = None
    grid: str = "15x15"
    width: float | None = None
    height: float | None = None
    duration: float = 600.0
    dt: float = 0.1
    seed: int = 1
    scale: str = "grid"

    def __post_init__(self) -> None:
        mann = isinstance(standard_model(self.model, 100), MannModel)
        for name, needed in _NEEDS.items():
            if self._given(name) and not self._given(needed):
                raise InputError(f"{_flag(name)} needs {_flag(needed)}. Give both, or neither.")
        for name in ("obukhov", "decay", "paired") if mann else ("length", "gamma"):
            if self._given(name):
                raise InputError(f"{_flag(name)} has no effect on the {self.model} model. Leave it out.")
        levels = ("turbine_class", "intensity", "roughness", "wakes")
        fitted = [("record", name) for name in ("obukhov", "length", "gamma")]
        for group in (levels, *fitted, ("paired", "decay"), ("study", "hub_height")):
            if len(given := [_flag(name) for name in group if self._given(name)]) > 1:
                raise InputError(f"{' and '.join(given)} set the same thing. Give only one.")
        if self.obukhov is not None and self.model != "frost":
            raise InputError("--obukhov gives the stable and unstable forms of Frost's spectrum. Add --model frost.")
        if self.mixed_layer is not None and (self.obukhov or 0) > 0:
            raise InputError("--mixed-layer has no effect in stable air. Leave it out.")
        if self.intensity is not None and not 0 < self.intensity <= 1:
            raise InputError(f"--intensity is {self.intensity:g}. Give a fraction, such as 0.14 for 14 %.")

    def _given(self, name: str) -> bool:
        value = getattr(self, name)
        return value is not None and value is not False and value != ()

    def field_grid(self, source: Source) -> FieldGrid:
        """The grid. Around a study's turbine it is by default a tenth larger than the rotor."""
        match = re.fullmatch(r"\s*(\d{1,9})\s*[x×,]\s*(\d{1,9})\s*", self.grid.lower())
        if not match:
            raise InputError(f'--grid is "{self.grid}". Give the points across and upwards, such as 15x15.')
        around_rotor = _ROTOR_MARGIN * source.diameter if source.diameter else None
        width = _first(self.width, around_rotor, "--width, the grid's width in metres")
        height = width if self.height is None else self.height
        return FieldGrid(int(match[1]), int(match[2]), width, height, self.duration, self.dt)

    def inflow(self, source: Source) -> tuple[FieldInflow, str]:
        """The inflow, and where its intensity comes from."""
        speed = _first(self.speed, source.speed, "--speed, the mean at the hub in m/s")
        height = _first(self.hub_height, source.hub_height, "--hub-height, in metres")
        require_positive(speed=speed, hub_height=height)
        ratios = source.ratios
        if self.turbine_class is not None:
            design = design_class(self.turbine_class, whole=self.extreme)
            sigma = float(design.extreme_sigma(speed) if self.extreme else design.normal_sigma(speed))
            origin = f"{'extreme' if self.extreme else 'normal'} turbulence of class {self.turbine_class.upper()}"
        elif self.roughness is not None:
            u, v, w = component_intensities(height, self.roughness).tolist()
            sigma, ratios, origin = u * speed, ratios or (v / u, w / u), f"a roughness length of {self.roughness:g} m"
        else:
            sigma = speed * _first(
                self.intensity, source.intensity, "--class, --intensity, --roughness, --record or --study"
            )
            origin = source.text if self.intensity is None else "the intensity given"
        shear = source.shear if self.shear is None else self.shear
        angle = source.inflow_angle if self.inflow_angle is None else self.inflow_angle
        return FieldInflow(
            speed, height, sigma, ratios if self.ratios is None else _pair(self.ratios), shear, angle
        ), origin

    def turbulence_model(self, source: Source, hub_height: float) -> tuple[Model, tuple[str, ...]]:
        """The model, and warnings about its range."""
        model = source.model or standard_model(self.model, hub_height)
        if isinstance(model, MannModel):
            length = model.length if self.length is None else self.length
            return MannModel(length, model.gamma if self.gamma is None else self.gamma), ()
        if self.decay is not None:
            model = replace(model, coherences=(Coherence(self.decay),) * 3)
        if self.obukhov is None:
            return model, ()
        layer = 1000.0 if self.mixed_layer is None else self.mixed_layer
        spectra = tuple(
            stability_spectrum(
                one, height=hub_height, friction_velocity=1, obukhov_length=self.obukhov, mixed_layer=layer
            )
            for one in COMPONENTS
        )
        limit = self.obukhov if self.obukhov > 0 else layer / 10
        warning = f"The hub is above {limit:g} m, where the surface layer's spectra for this stability end."
        return replace(model, components=spectra), (warning,) if hub_height > limit else ()


def design_class(name: str, *, whole: bool) -> TurbineClass:
    """A class from its name. Unless the `whole` is needed, its turbulence category alone will do."""
    if name.strip().upper() not in REFERENCE_INTENSITIES[4]:
        return turbine_class(name)
    if whole:
        raise InputError(f"this depends on the wind speed class too. Give all of the class, such as II{name.upper()}.")
    return turbine_class(f"I{name}")


def _flag(name: str) -> str:
    return "--" + name.removeprefix("turbine_").replace("_", "-")


def _first(given: float | None, otherwise: float | None, option: str) -> float:
    value = otherwise if given is None else given
    if value is None:
        raise InputError(f"an option is missing. Give {option}.")
    return value


def _pair(text: str) -> tuple[float, float]:
    try:
        lateral, upward = map(float, text.split(","))
    except ValueError:
        raise InputError(f'--ratios is "{text}". Give those of v and w to u, such as 0.8,0.5.') from None
    return lateral, upward
