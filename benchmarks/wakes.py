"""Farm energy against PyWake, 80 turbines.

Horns Rev 1: 360 directions, 23 speeds, 10% turbulence. Both programs run the same model in one process, on one thread.
The time is processor time, the best of several calls after one that compiles. `power-law` has no equivalent in PyWake.
"""

import time
from functools import partial

from benchmarks.timing import best_time, in_fresh_process
from meltemi.farm import annual_energy, wake_model
from validation.harness import Row
from validation.horns_rev import MODELS, TURBULENCE, farm_and_climate


def pywake_model(name):
    from py_wake import deficit_models as deficits
    from py_wake.deficit_models.noj import NOJLocalDeficit
    from py_wake.deficit_models.utils import ct2a_mom1d
    from py_wake.examples.data.hornsrev1 import V80, Hornsrev1Site
    from py_wake.literature.gaussian_models import Niayifar_PorteAgel_2016
    from py_wake.literature.turbopark import Nygaard_2022
    from py_wake.superposition_models import LinearSum, SquaredSum
    from py_wake.wind_farm_models import PropagateDownwind

    site, k = Hornsrev1Site(ti=TURBULENCE), MODELS[name][0]
    if name in ("niayifar", "turbopark"):
        return {"niayifar": Niayifar_PorteAgel_2016, "turbopark": Nygaard_2022}[name](site, V80())
    deficit = {
        "jensen": partial(deficits.NOJDeficit, k=k, ct2a=ct2a_mom1d),
        "park2": partial(NOJLocalDeficit, a=[0, k], ct2a=ct2a_mom1d, use_effective_ti=False),
        "gaussian": partial(deficits.BastankhahGaussianDeficit, k=k, ct2a=ct2a_mom1d),
        "iea37": deficits.IEA37SimpleBastankhahGaussianDeficit,
    }[name]()
    return PropagateDownwind(site, V80(), deficit, superpositionModel=LinearSum() if name == "park2" else SquaredSum())


def compare(farm, climate, name, repeats, **cases):
    """Our time, PyWake's, and the relative difference in energy."""
    ours = partial(annual_energy, farm, climate, wake=wake_model(name, MODELS[name][0]), turbulence=TURBULENCE)
    model, (x, y) = pywake_model(name), (farm.points.x, farm.points.y)
    model.aep(x[:3], y[:3])
    own, theirs = [], []
    for _ in range(repeats):
        start = time.process_time()
        energy = model.aep(x, y, **cases)
        theirs.append(time.process_time() - start)
        own.append(best_time(ours, clock=time.process_time))
    return min(own), min(theirs), ours().net_gwh / energy - 1


def rows(results):
    return [
        row
        for name, (ours, theirs, difference) in results.items()
        for row in (
            Row(f"`{name}`: meltemi (s)", ours),
            Row("PyWake (s)", theirs),
            Row("Relative difference in energy", difference, ".0e", at_most=1e-4),
            Row(f"`{name}`: times faster", theirs / ours, ".1f", at_least=10, aim=30),
        )
    ]


def compare_all():
    return {name: compare(*farm_and_climate(), name, repeats=2) for name in MODELS}


def run():
    return rows(in_fresh_process(compare_all, threads=1)[0])
