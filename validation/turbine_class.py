"""Turbine class checks against published and closed-form values.

The first rows are the worked values of the CRES paper on wind turbines in Greek conditions (Chaviaropoulos, Glinou,
Douvikas and Mouzakis), recomputed from its tables and formulas. Terrain complexity is found on 10 m cells for an 80 m
hub: on a plane tilted by 12°, and on sine ridges 40 m from trough to crest and 600 m apart, whose fitted plane and
residual over a circle are Bessel functions. Effective turbulence is for one neighbour at 3 diameters in an even rose.
"""

import numpy as np
from scipy.special import jv

from meltemi.climate import WindClimate
from meltemi.climate.weibull import weibull_pdf, weibull_scale
from meltemi.suitability import assess_cres, parent_extreme_speed
from meltemi.suitability import structure_correction as c15
from meltemi.suitability.cres import fatigue_index, misalignment, sector_gust
from meltemi.terrain.complexity import terrain_complexity
from meltemi.turbulence.iec import turbine_class
from tests.shapes import terrain_of
from tests.suitability.sites import one_neighbour, site, steady_turbulence
from validation.harness import Row

NEEDS_DATA = False


def run():
    def printed(name, value, reference):
        digits = len(reference.partition(".")[2])
        return Row(f"{name}, less {reference}", float(value) - float(reference), "+.0e", at_most=0.5 / 10**digits)

    def fatigue(top):
        speeds = np.linspace(4, top, 2000)
        sigma = turbine_class("IVB", 2).normal_sigma(speeds)
        low, usual = (fatigue_index(speeds, sigma, weibull_pdf(speeds, weibull_scale(6, k), k)) for k in (1.3, 2))
        return low / usual

    climates = [WindClimate(np.ones(12), weibull_scale(7.5, k), k) for k in (2, 1.8, 1.5)]
    classes = [assess_cres(site(climate=climate, turbulence=None)).turbine_class for climate in climates]
    wrong = sum(found != known for found, known in zip(classes, ("III", "II", "I"), strict=True))

    tilt, wave, radius, even = np.tan(np.radians(12)), 2 * np.pi / 600, 400, np.ones(12)
    plane, ridges = (
        terrain_complexity(terrain_of(shape, cell=10, rows=341, columns=341), 0, 0, 80, even)
        for shape in (lambda x, y: tilt * x + 0 * y, lambda x, y: 20 * np.sin(wave * x) + 0 * y)
    )
    along = np.degrees(np.arctan(tilt * np.abs(np.sin(np.radians(np.arange(12) * 30))))).mean()
    slope = 8 * 20 * jv(2, wave * radius) / (wave * radius**2)
    spread = np.sqrt(20**2 / 2 * (1 - jv(1, 2 * wave * radius) / (wave * radius)) - (slope * radius) ** 2 / 4)
    waked = site(turbulence=steady_turbulence(0.1), neighbours=one_neighbour(3, 0.8)).effective()[10]
    frandsen = (0.94 * 0.1**10 + 0.06 * (0.1**2 + (1.5 + 0.8 * 3 / 0.8**0.5) ** -2) ** 5) ** 0.1
    errors = {
        "Tilted plane: slope index of the circle": plane.slope_indices[0] / (5 / 3 * 12),
        "Tilted plane: slope index of the sectors": plane.slope_indices[3] / along,
        "Sine ridges: slope index of the circle": ridges.slope_indices[0] / (5 / 3 * np.degrees(np.arctan(abs(slope)))),
        "Sine ridges: variation index of the circle": ridges.variation_indices[0] / (spread / 3 / radius),
        "Effective turbulence": waked / frandsen,
    }
    return [
        printed("C15 at Lavrio", c15(0.85, 0.72), "1.0887"),
        printed("C15 on Andros", c15(0.9, 0.7), "1.1030"),
        printed("C15 on flat ground", c15(0.8, 0.5), "0.9998"),
        printed("Gust in m/s at 11 m/s and 10% intensity", sector_gust([1], [11], [0.1])[0], "60.5"),
        printed("V50 over the mean at k = 2", parent_extreme_speed(weibull_scale(1, 2), 2), "4.34"),
        printed("Fatigue of class IVB at k = 1.3, to 25 m/s", fatigue(25), "1.237"),
        printed("The same to 60 m/s", fatigue(60), "1.397"),
        printed("Power lost at 20° of misalignment", misalignment(20)[0], "0.170"),
        Row("Classes other than III, II and I for 7.5 m/s at k = 2, 1.8 and 1.5", wrong, "d", at_most=0),
        *(Row(f"{name}, error", ratio - 1, "+.3%", at_most=0.005) for name, ratio in errors.items()),
    ]
