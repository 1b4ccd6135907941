"""Nordtank NTK 500/41: blade design.

The files in `examples/ntk500`, each searched from the old blade by the gradient method, and from random blades by the
genetic algorithm alone with seed 1; without creep it is PIKAIA 1.0. The true optima are from a separate program, on
which four starts agree to 1e-5.
"""

from meltemi.study.rotor import load_rotor_study, run_rotor_study
from meltemi.study.rotor.schema import GeneticSettings
from validation.harness import Row
from validation.ntk500 import EXAMPLE

SLOW = True
NEEDS_DATA = False
_WALL = "some twists stick where two digits would have to change at once"
OPTIMA = {2: 0.4915, 3: 0.4866, 4: 0.4916}


def designed(name, method="gradient", **settings):
    study = load_rotor_study(EXAMPLE / f"{name}.yaml")
    design = study.design.model_copy(update={"method": method, **settings})
    return run_rotor_study(study.model_copy(update={"design": design}))


def rootless():
    """The design within the old loads as the separate program made it: the scenarios' stations, and no least chord."""
    free, example = (load_rotor_study(EXAMPLE / f"{name}.yaml").design for name in ("scenario2", "same_loads"))
    return designed("same_loads", stations=free.stations, limits=example.limits.model_copy(update={"min_chord_m": 0}))


def changes(result):
    new = result.to_dict()
    old = new["design"]["old"]
    names = {"energy_mwh": "Yearly energy", "peak_power_kw": "Peak power", "peak_thrust_kn": "Peak thrust"}
    return [Row(f"{name}, change", round(new[key] / old[key] - 1, 4) + 0.0, "+.1%") for key, name in names.items()]


def run():
    rows = []
    for scenario, optimum in OPTIMA.items():
        gradient, genetic = (designed(f"scenario{scenario}", method) for method in ("gradient", "genetic"))
        plain = designed(f"scenario{scenario}", "genetic", genetic=GeneticSettings(creep=0)).design.new_merit
        rows += [
            Row(f"**Scenario {scenario}**: weighted Cp of the old blade", gradient.design.old_merit, ".4f"),
            Row(f"Gradient method, less the optimum of {optimum}", gradient.design.new_merit - optimum, "+.5f", 0.001),
            Row("Genetic algorithm, less the optimum", genetic.design.new_merit - optimum, "+.5f", at_most=0.002),
            Row("The same without creep", plain - optimum, "+.5f", at_most=0.002, cause=_WALL),
            *changes(gradient),
        ]
    limited = rootless()
    # That program's figure is given to 0.1 MWh.
    label = "**Within the old peak power and thrust**: MWh a year, less that program's 1,408.8"
    return [*rows, Row(label, limited.design.new_merit - 1408.8, "+.2f", at_most=0.1), *changes(limited)]
