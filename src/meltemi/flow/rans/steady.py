"""Iterating one direction to a steady state, from coarse meshes to fine."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from scipy.interpolate import interp1d

from meltemi.core.arrays import floats
from meltemi.core.errors import InputError
from meltemi.flow.rans.domain import Frame
from meltemi.flow.rans.equations import Equations, undisturbed
from meltemi.flow.rans.mesh import Mesh, centres
from meltemi.flow.rans.solution import Convergence, Probe, Solution
from meltemi.flow.rans.storage import Field, StorageLayout
from meltemi.terrain.points import Points

COARSENINGS = (4, 2)

_COURANT_NUMBERS = (4.0, 1.5, 0.5)
_GENTLE_CHECKS, _GENTLE_PACE = 2, 0.5
_STEPS_A_CHECK = 5
_FEWEST_CHECKS_A_WINDOW, _CELLS_A_CHECK = 4, 35
_COARSE_TOLERANCE, _COARSE_STEPS = 2.0, 200
_WILD_FACTOR = 20.0
_UNDAMPED_WINDOWS, _DAMPED_PACE = 5, 1.5


def solve_steady(
    meshes: Sequence[Mesh],
    frame: Frame,
    watched: Points,
    tolerance: float,
    max_steps: int,
    threads: int,
    report: Callable[[float], None],
) -> Solution:
    """Solve on each mesh in turn, until the wind at `watched` stops changing. `report` hears the share that is done."""
    final, start = meshes[-1], undisturbed(meshes[0])
    with ThreadPoolExecutor(threads) as pool, np.errstate(all="ignore"):
        for mesh, finer in zip(meshes, [*meshes[1:], None], strict=True):
            layout = StorageLayout(*mesh.shape, pool, threads)
            probe = Probe.of(mesh, frame, watched)
            limits = (_COARSE_TOLERANCE * tolerance, min(_COARSE_STEPS, max_steps)) if finer else (tolerance, max_steps)
            tell = (lambda share: report(0.0)) if finer else report
            # A run that blows up is tried again with shorter steps.
            for courant in _COURANT_NUMBERS:
                if found := _iterate(Equations(mesh, layout, start), probe, courant, *limits, tell):
                    break
            else:
                raise InputError(
                    f"the RANS solver diverged on slopes of up to {np.hypot(*mesh.slopes).max():.0%}. Check the "
                    "elevation map for spikes and false cliffs, or use wider cells."
                )
            values, convergence = found
            if finer:
                start = _refined(values, mesh, finer)
    return Solution(final, frame, values[[0, 1, 2, 4]], convergence)


def _iterate(
    equations: Equations,
    probe: Probe,
    courant: float,
    tolerance: float,
    max_steps: int,
    report: Callable[[float], None],
) -> tuple[Field, Convergence] | None:
    """Step until the wind stays within `tolerance` for a window of checks; None if it blows up.

    The window is longer on a longer mesh. A flow that is slow to settle is damped, and as that also slows its drift,
    it is then judged over two windows.
    """
    window = max(_FEWEST_CHECKS_A_WINDOW, equations.layout.along // _CELLS_A_CHECK)
    checks = max(-(-max_steps // _STEPS_A_CHECK), window)
    history, changes = [probe.wind(equations.wind())], []
    for check in range(1, checks + 1):
        damped = check > _UNDAMPED_WINDOWS * window
        for _ in range(_STEPS_A_CHECK):
            equations.step(courant * (_GENTLE_PACE if check <= _GENTLE_CHECKS else _DAMPED_PACE if damped else 1))
            if damped:
                equations.damp()
        history.append(probe.wind(equations.wind()))
        if not np.abs(history[-1]).max() < _WILD_FACTOR:
            return None
        if check >= window:
            changes.append(float(np.ptp(history[-(2 * window if damped else window) - 1 :], axis=0).max()))
            if changes[-1] <= tolerance:
                break
        settled = np.log(changes[0] / min(changes)) / np.log(changes[0] / tolerance) if changes else 0
        report(max(float(settled), check / checks))
    values, steps = equations.values(), _STEPS_A_CHECK * (window + np.arange(len(changes)))
    convergence = Convergence(floats(steps), floats(changes), tolerance, equations.imbalance())
    return (values, convergence) if np.isfinite(values).all() else None


def _refined(values: Field, coarse: Mesh, fine: Mesh) -> Field:
    for axis, old, new in ((1, coarse.x, fine.x), (3, coarse.y, fine.y)):
        nodes = centres(old)
        places = np.clip(centres(new), nodes[0], nodes[-1]).astype(np.float32)
        values = interp1d(nodes.astype(np.float32), values, axis=axis, copy=False)(places)
    return values
