"""The NREL 5 MW and Phase VI rotors.

The 5 MW rotor (Jonkman et al. 2009) against CCBlade in WISDEM 4.2.9 with linear polars: 40 tip-speed ratios from 2 to
14 by 25 pitches from 0° to 24°. This checks the arithmetic. Phase VI (Hand et al. 2001) is against wind-tunnel
measurements, with the bands that the ExaWind benchmark quotes. Its polars were adjusted for this rotor by NREL, so
agreement at 15 m/s does not show that the method predicts stall.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from meltemi.io.blade import read_rotor
from meltemi.rotor import RotorInflow, analyse
from validation.harness import DATA, Row

# CCBlade's Cp and Ct at 10 m/s and 11.5 rpm, by cone, tilt, yaw and shear exponent, with the hub at 90 m.
SKEWED = {
    (2.5, 5, 0, 0.2): (0.470079, 0.766881),
    (8, 0, 0, 0): (0.48095, 0.775413),
    (0, 0, 20, 0): (0.401204, 0.714544),
    (5, 6, -15, 0.3): (0.421226, 0.729174),
}
# Torque in N m and thrust in N, each with its band, by wind speed.
MEASURED = {7: (801, 146, 1149, 17), 15: (1164, 165, 2279, 122)}


def five_megawatt():
    return read_rotor(DATA / "nrel5mw" / "blade.csv", tip_radius=63, hub_radius=1.5, hub_height=90)


def phase_six():
    folder = DATA / "nrel_phase6"
    names = ["cylinder", *(f"Mod_S809_{name}" for name in (129, 185, 242, 298, 354, 410, 600, 800, "Outboard"))]
    polars = [folder / "Airfoils" / f"{name}.dat" for name in names]
    return read_rotor(folder / "UAE_Ames_AeroDyn_blade.dat", polars, hub_radius=0.432, blades=2)


def run():
    rotor, grid = five_megawatt(), pd.read_csv(DATA / "nrel5mw" / "reference_cp_ct_grid.csv")
    ours = analyse(rotor, 10, tsr=grid["tsr"], pitch=grid["pitch_deg"])
    gaps = []
    for (cone, tilt, yaw, shear), theirs in SKEWED.items():
        point = analyse(replace(rotor, cone=cone, tilt=tilt), 10, rpm=11.5, inflow=RotorInflow(yaw=yaw, shear=shear))
        gaps.append(np.subtract([point.cp, point.ct], theirs))
    rows = [
        Row("5 MW: Cp, worst difference of 1,000", np.abs(ours.cp - grid["cp"].to_numpy()).max(), ".0e", at_most=1e-4),
        Row("Ct, worst difference", np.abs(ours.ct - grid["ct"].to_numpy()).max(), ".0e", at_most=1e-4),
        Row("With cone, tilt, yaw and shear, worst difference in either", np.abs(gaps).max(), ".0e", at_most=1e-4),
    ]
    for wind, (torque, band, thrust, thrust_band) in MEASURED.items():
        point = analyse(phase_six(), wind, rpm=71.9, pitch=4.815, inflow=RotorInflow(1.246))
        rows += [
            Row(f"Phase VI at {wind} m/s: torque less the measured {torque} N m", point.torque - torque, "+.0f", band),
            Row(f"Thrust less the measured {thrust} ± {thrust_band} N", point.thrust - thrust, "+.0f"),
        ]
    return rows
