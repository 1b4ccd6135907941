"""Everything a rotor file gives."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from meltemi._version import __version__
from meltemi.core.formatting import format_cell
from meltemi.core.units import HOURS_PER_YEAR
from meltemi.io.blade_export import rotor_geometry
from meltemi.io.output import plain
from meltemi.rotor.analysis import RotorPerformance, analyse
from meltemi.rotor.control import Control
from meltemi.rotor.curve import rotor_annual_energy
from meltemi.rotor.design.design import BladeDesign
from meltemi.study.rotor.schema import RotorStudy
from meltemi.study.rotor.wind import SiteWind

ROTOR_RESULTS_VERSION = 1
SUMMARY_LABELS = {
    "energy_mwh": ("Yearly energy", "MWh", ""),
    "capacity_factor": ("Capacity factor", "", ".1%"),
    "peak_cp": ("Peak Cp", "", ".4f"),
    "peak_power_kw": ("Peak power", "kW", ""),
    "peak_thrust_kn": ("Peak thrust", "kN", ""),
    "peak_torque_knm": ("Peak torque", "kN m", ""),
    "peak_flap_moment_knm": ("Peak flap moment", "kN m", ""),
    "max_chord_m": ("Largest chord", "m", ""),
    "blade_area_m2": ("Blade area", "m²", ""),
}


@dataclass(frozen=True, eq=False)
class RotorResult:
    """A blade's analysis: that of the new blade, if one was designed.

    Attributes
    ----------
    inputs : the SHA-256 digest of each file that was read.
    curve : from cut-in to cut-out.
    points : at the wind speeds that were asked for; else the same as `curve`.
    """

    study: RotorStudy
    inputs: dict[Path, str]
    control: Control
    site: SiteWind | None
    curve: RotorPerformance
    points: RotorPerformance
    design: BladeDesign | None
    site_warnings: tuple[str, ...] = ()

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every warning, each once."""
        whole = self.design.warnings if self.design else self.curve.warnings
        if self.points is not self.curve and self.site is None:
            whole = ()
        # The curve's warning for a range of winds stands for the same warning at a point.
        kinds = {text.partition(" m/s ")[2] or text: text for text in (*self.points.warnings, *whole)}
        return tuple(dict.fromkeys((*whole, *kinds.values(), *self.site_warnings)))

    @property
    def synthetic(self) -> bool:
        """Whether the rotor or its wind is made up."""
        return self.study.synthetic or bool(self.site and self.site.synthetic)

    @cached_property
    def surface(self) -> RotorPerformance:
        """The rotor by (tip-speed ratio, pitch), at the wind speed of its best Cp."""
        curve, best = self.curve, best_point(self.curve)
        tsr = np.arange(1, max(14, min(2 * curve.tsr[best], 30)) + 0.1, 0.25)[:, None]
        pitch = round(self.control.pitch) + np.arange(-5.0, 26)
        return analyse(curve.rotor, curve.wind[best], tsr=tsr, pitch=pitch, model=curve.model, inflow=curve.inflow)

    def summary(self, curve: RotorPerformance) -> dict[str, float | None]:
        """A curve's yearly energy, its peaks and its blade's size."""
        energy = rotor_annual_energy(curve, self.site.climate) if self.site else None
        peak = float(curve.power.max())
        full = HOURS_PER_YEAR * (self.control.rated_power or peak) / 1e6
        return {
            "energy_mwh": energy,
            "capacity_factor": energy / full if energy is not None and full > 0 else None,
            "peak_cp": float(curve.cp.max()),
            "peak_power_kw": peak / 1e3,
            "peak_thrust_kn": float(curve.thrust.max()) / 1e3,
            "peak_torque_knm": float(curve.torque.max()) / 1e3,
            "peak_flap_moment_knm": float(curve.flap_moment.max()) / 1e3,
            "max_chord_m": float(curve.rotor.chord.max()),
            "blade_area_m2": curve.rotor.blade_area,
        }

    def to_dict(self) -> dict[str, Any]:
        """The content of ``rotor.json``."""
        rotor, site = self.curve.rotor, self.site
        folder = self.study.resolve(Path())
        content: dict[str, Any] = {
            "format": "meltemi-rotor",
            "format_version": ROTOR_RESULTS_VERSION,
            "meltemi_version": __version__,
            "name": rotor.name,
            "synthetic": self.synthetic,
            "warnings": self.warnings,
            "rotor": {
                **rotor_geometry(rotor),
                "aspect_ratio": self.curve.model.aspect_ratio or rotor.aspect_ratio,
                "elements": self.curve.radius.size,
                "stations": rotor.to_frame(),
            },
            "air_density_kgm3": self.curve.inflow.air_density,
            "mean_speed_ms": float(np.mean(site.climate.mean_speed)) if site else None,
            **self.summary(self.curve),
            "points": self.points.to_frame(),
            "design": self._design_dict(self.design) if self.design else None,
            "settings": self.study.model_dump(mode="json"),
            "inputs": [
                {"path": (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix(), "sha256": sha}
                for path, sha in self.inputs.items()
            ],
        }
        return dict(plain(content))

    def _design_dict(self, design: BladeDesign) -> dict[str, Any]:
        assert self.study.design is not None
        old = {"stations": design.old.rotor.to_frame(), "points": design.old.to_frame()}
        return {
            "objective": self.study.design.objective,
            "old_merit": design.old_merit,
            "new_merit": design.new_merit,
            "gain": design.new_merit / design.old_merit - 1 if design.old_merit > 0 else None,
            "within_limits": design.within_limits,
            "evaluations": design.history["evaluations"].max(),
            "old": self.summary(design.old) | old,
            "history": design.history,
        }


def best_point(curve: RotorPerformance) -> int:
    """The position of the highest Cp; of a level stretch, its last."""
    cp = np.nan_to_num(curve.cp, nan=-1e9)
    return int(np.flatnonzero(cp >= cp.max() - 1e-6)[-1])


def comparison(content: dict[str, Any]) -> dict[str, dict[str, str]]:
    """From the content of ``rotor.json``, each figure of the summary as text: its name, old, new and change."""
    rows = {}
    for key, (label, unit, form) in SUMMARY_LABELS.items():
        old, new = content["design"]["old"][key] if content["design"] else None, content[key]
        if new is not None:
            rows[key] = {
                "quantity": f"{label} ({unit})" if unit else label,
                "old": format_cell(old, form or _digits(new)),
                "new": format_cell(new, form or _digits(new)),
                "change": format_cell(round(new / old - 1, 3) + 0.0 if old else None, "+.1%"),
            }
    return rows


def _digits(value: float) -> str:
    """The form that shows four figures, for rotors of any size."""
    return f",.{max(3 - int(np.floor(np.log10(abs(value) or 1))), 0)}f"
