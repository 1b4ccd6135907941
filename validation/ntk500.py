"""Nordtank NTK 500/41: power, loads and energy.

The original blade and the three designs of Kolovos (2011), from 4 to 25 m/s, against a separate blade-element program
with the same model: Prandtl's tip loss, Glauert's thrust, and the polar held below its first row. Energy is for a
Rayleigh wind of 7 m/s. The thesis's own curves come from a faulty program and are not a target; Hansen's curve, which
it quotes, is computed with other polars. Nothing here is measured.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from meltemi.climate import WindClimate
from meltemi.io.blade import read_rotor
from meltemi.rotor import Airfoil, BemModel, Control, Polar, analyse, operating_curve, rotor_annual_energy
from validation.harness import DATA, ROOT, Row

FOLDER = DATA / "ntk500"
EXAMPLE = ROOT / "examples" / "ntk500"
GLAUERT = BemModel(hub_loss="none", high_induction="glauert", aspect_ratio=19, element_length=0.2)
SPERA = replace(GLAUERT, high_induction="spera")
FIXED, VARIABLE = Control(rpm=27.1, wind_step=1), Control(tsr=9, max_tip_speed=60, wind_step=1)
RAYLEIGH = WindClimate(np.ones(1), np.array([14 / np.sqrt(np.pi)]), np.array([2.0]))
ENERGY_MWH = {1: (1406.0, 1440.7), 2: (1166.4, 1166.8), 3: (1112.5, 1113.1), 4: (1233.2, 1233.7)}


def rotor(scenario=1):
    blade = EXAMPLE / "blade.csv" if scenario == 1 else FOLDER / f"blade_scenario{scenario}.csv"
    read = read_rotor(blade, [EXAMPLE / "naca63415.csv"], tip_radius=20.5, hub_radius=1.23)
    own = read.airfoils[0].polars[0]
    held = Polar(np.append(-45, own.alpha), np.append(own.cl[0], own.cl), np.append(own.cd[0], own.cd))
    return replace(read, airfoils=(Airfoil("NACA 63-415", (held,)),), airfoil_radius=None)


def run():
    reference = pd.read_csv(FOLDER / "curves_computed.csv")
    errors, energy_errors, energies = [], [], {}
    for scenario, expected in ENERGY_MWH.items():
        for name, model, mwh in zip("GS", (GLAUERT, SPERA), expected, strict=True):
            curve = operating_curve(rotor(scenario), VARIABLE if scenario == 4 else FIXED, model=model)
            energies[scenario, name] = rotor_annual_energy(curve, RAYLEIGH)
            energy_errors.append(energies[scenario, name] / mwh - 1)
            theirs = reference.query("scenario == @scenario and model == @name")
            if len(theirs):
                ours = curve.to_frame()[["power_kw", "thrust_kn", "flap_moment_knm"]].to_numpy()
                errors.append(ours / theirs[["power_kw", "thrust_kn", "flap_knm"]].to_numpy() - 1)
    power, thrust, flap = np.abs(np.vstack(errors)).max(axis=0)
    wind, hansen = pd.read_csv(FOLDER / "power_hansen.csv").to_numpy().T
    gap = np.abs(analyse(rotor(), wind, rpm=27.1, model=SPERA).power / 1e3 / hansen - 1)
    return [
        Row("Power, worst of 110 points", power, ".2%", at_most=0.002),
        Row("Thrust, worst", thrust, ".2%", at_most=0.002),
        Row("Flap moment, worst", flap, ".2%", at_most=0.002),
        Row("Yearly energy, worst of 8", np.abs(energy_errors).max(), ".3%", at_most=0.002),
        Row("Hansen's curve with Spera's thrust, worst to 8 m/s", gap[wind <= 8].max(), ".1%", at_most=0.025),
        Row("Worst to 12 m/s", gap.max(), ".1%", at_most=0.055),
        Row("Original blade (MWh a year)", energies[1, "G"], ",.1f"),
        *(
            Row(f"Thesis's blade of scenario {n}, change", energies[n, "G"] / energies[1, "G"] - 1, "+.1%")
            for n in (2, 3, 4)
        ),
    ]
