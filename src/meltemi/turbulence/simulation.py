"""From a site's conditions and a model of turbulence to a wind field."""

from dataclasses import dataclass

import numpy as np
from scipy.fft import irfft, rfftfreq

from meltemi.climate.profiles import power_law
from meltemi.core.arrays import FloatArray, floats, require_between, require_positive
from meltemi.core.errors import InputError, suggest
from meltemi.core.memory import require_memory
from meltemi.core.tasks import Progress, no_progress, thread_count
from meltemi.turbulence.field import FieldGrid, Velocity, WindField, tilt
from meltemi.turbulence.iec import NORMAL_SHEAR
from meltemi.turbulence.mann import MannModel
from meltemi.turbulence.series import harmonic_amplitudes
from meltemi.turbulence.spectra import COMPONENTS, FORMS
from meltemi.turbulence.veers import VeersModel

Model = VeersModel | MannModel
MODELS = (*FORMS, "mann")
SCALES = ("grid", "hub", "none")
_BYTES_PER_SAMPLE = 20
_LEAST_RESOLVED = 0.7


@dataclass(frozen=True)
class FieldInflow:
    """The wind that a turbine meets.

    Parameters
    ----------
    speed, sigma : the mean and the standard deviation along the wind at the hub, m/s.
    ratios : the standard deviations of v and w over `sigma`. The default is the model's own.
    shear : the exponent of the mean profile.
    inflow_angle : degrees upwards. The whole velocity is tilted by it.
    """

    speed: float
    hub_height: float
    sigma: float
    ratios: tuple[float, float] | None = None
    shear: float = NORMAL_SHEAR
    inflow_angle: float = 0.0

    def __post_init__(self) -> None:
        require_between(0.1, 150, speed=self.speed)
        require_positive(hub_height=self.hub_height, sigma=self.sigma)
        require_between(0.01, 5, sigma_ratios=self.ratios or ())
        require_between(-1, 1, shear=self.shear)
        require_between(-45, 45, inflow_angle=self.inflow_angle)

    def sigmas(self, model: Model) -> FloatArray:
        """The standard deviations of u, v and w that are asked for, m/s."""
        return self.sigma * (floats((1, *self.ratios)) if self.ratios else model.ratios)


def standard_model(name: str, hub_height: float) -> Model:
    """One of `MODELS`, with its usual parameters at a height."""
    if name not in MODELS:
        raise InputError(f'there is no turbulence model "{name}". {suggest(name, MODELS)}')
    return MannModel.standard(hub_height) if name == "mann" else VeersModel.standard(name, hub_height)


def simulate(
    inflow: FieldInflow,
    grid: FieldGrid,
    model: Model | str = "kaimal",
    *,
    seed: int,
    scale: str = "grid",
    progress: Progress = no_progress,
) -> WindField:
    """A three-component field that repeats in time. One seed gives one field, on any number of threads.

    Parameters
    ----------
    model : a model, or one of "kaimal", "mann", "von-karman", "dryden", "davenport" and "frost".
    scale : a field cannot hold eddies longer than itself or shorter than two steps. "none" leaves their variance out,
        and keeps the spectrum. "grid" multiplies each component so that its variance over the whole grid is as asked;
        "hub" does so for the point nearest to the hub. Mann's components share u's factor unless `inflow` has ratios.

    Examples
    --------
    >>> field = simulate(FieldInflow(10, 90, sigma=1.5), FieldGrid(3, 3, 80, 80, dt=0.5), seed=1, scale="hub")
    >>> field.hub.mean(axis=1)[0].round(3).item(), field.hub.std(axis=1).round(3).tolist()
    (10.0, [1.5, 1.2, 0.75])
    """
    model = standard_model(model, inflow.hub_height) if isinstance(model, str) else model
    if scale not in SCALES:
        raise InputError(f'there is no scale "{scale}". {suggest(scale, SCALES)}')
    check_size(grid, model)
    if grid.height >= 2 * inflow.hub_height:
        raise InputError(
            f"a grid {grid.height:g} m high around a hub at {inflow.hub_height:g} m reaches the ground. "
            f"Give the grid a height (--height) below {2 * inflow.hub_height:g} m; it may stay as wide."
        )
    amplitudes = np.zeros((3, grid.steps // 2 + 1), np.float32)
    amplitudes[:, 1:] = harmonic_amplitudes(target_spectra(inflow, grid, model), grid.steps, grid.dt)
    coefficients = model.coefficients(grid, inflow.speed, seed, progress)
    velocity = np.empty((3, grid.steps, grid.ny, grid.nz), np.float32)
    for axis in range(3):
        harmonics = coefficients.pop(0)
        harmonics *= amplitudes[axis, :, None, None]
        for column in range(grid.ny):
            velocity[axis, :, column] = irfft(harmonics[:, column], grid.steps, 0, "forward", workers=thread_count())
    del harmonics
    if scale != "none":
        gains = inflow.sigmas(model) / (grid_sigmas(velocity) if scale == "grid" else _hub_sigmas(velocity))
        velocity *= (
            (gains[:1] if model.coupled and not inflow.ratios else gains).astype(np.float32).reshape(-1, 1, 1, 1)
        )
    bottom = inflow.hub_height - grid.height / 2
    heights = bottom + grid.dz * np.arange(grid.nz)
    velocity[0] += power_law(inflow.speed, inflow.hub_height, heights, inflow.shear).astype(np.float32)
    if inflow.inflow_angle:
        tilt(velocity[0], velocity[2], inflow.inflow_angle)
    return WindField(
        velocity=velocity,
        dt=grid.dt,
        dy=grid.dy,
        dz=grid.dz,
        bottom=bottom,
        hub_height=inflow.hub_height,
        hub_speed=inflow.speed,
        description=f"meltemi: {model.name}, {inflow.speed:.4g} m/s, sigma {inflow.sigma:.4g} m/s, seed {seed}",
        warnings=tuple(_warnings(inflow, grid, model, scale)),
    )


def check_size(grid: FieldGrid, model: Model) -> None:
    """Raise `InputError` for a field that does not fit in memory."""
    samples = grid.steps * grid.ny * grid.nz
    require_memory(
        _BYTES_PER_SAMPLE * samples + 100 * grid.steps + model.workspace(grid),
        f"a field of {grid.ny:,} by {grid.nz:,} points and {grid.steps:,} steps ({12 * samples / 1e9:,.1f} GB)",
        "Use fewer points, a longer time step or a shorter duration.",
    )


def target_spectra(inflow: FieldInflow, grid: FieldGrid, model: Model) -> FloatArray:
    """The spectra of u, v and w before any scaling, at the field's harmonics from the first."""
    return inflow.sigmas(model)[:, None] ** 2 * model.spectra(rfftfreq(grid.steps, grid.dt)[1:], inflow.speed)


def resolved_shares(inflow: FieldInflow, grid: FieldGrid, model: Model) -> FloatArray:
    """The share of each component's variance that lies at the field's harmonics."""
    return floats(target_spectra(inflow, grid, model).sum(axis=1) / (grid.steps * grid.dt) / inflow.sigmas(model) ** 2)


def grid_sigmas(fluctuation: Velocity) -> FloatArray:
    """Each component's root mean square over all steps and points."""
    squares = np.einsum("ctyz,ctyz->ct", fluctuation, fluctuation)
    return floats(np.sqrt(squares.sum(axis=1, dtype=np.float64) / fluctuation[0].size))


def _hub_sigmas(velocity: Velocity) -> FloatArray:
    return floats(velocity[:, :, velocity.shape[2] // 2, velocity.shape[3] // 2].std(axis=1, dtype=np.float64))


def _warnings(inflow: FieldInflow, grid: FieldGrid, model: Model, scale: str) -> list[str]:
    warnings = []
    if abs(grid.steps * grid.dt / grid.duration - 1) > 1e-9:
        warnings.append(f"The duration is {grid.steps * grid.dt:g} s, the nearest whole number of steps.")
    if inflow.sigma > 0.5 * inflow.speed:
        warnings.append(
            f"The intensity is {inflow.sigma / inflow.speed:.0%}. Frozen turbulence is a poor model above 50%."
        )
    shares = resolved_shares(inflow, grid, model)
    if shares.min() < _LEAST_RESOLVED:
        effect = "The rest is missing" if scale == "none" else "Scaling puts the rest into the frequencies that it has"
        warnings.append(
            f"The duration and time step hold only {shares.min():.0%} of the model's variance of "
            f"{COMPONENTS[int(shares.argmin())]}. {effect}; a longer field or a shorter step holds more."
        )
    return warnings
