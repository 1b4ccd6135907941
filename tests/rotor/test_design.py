from dataclasses import replace

import numpy as np
import pytest

from meltemi import InputError
from meltemi.rotor import Control, DesignLimits, DesignWinds, Genetic, design_blade, operating_curve
from meltemi.rotor.design.genetic import adapted, crept, cross, decode_digits, evolve, rank_chances
from validation.ntk500 import FIXED, GLAUERT, RAYLEIGH, SPERA
from validation.ntk500_design import OPTIMA, designed, rootless

COARSE = replace(GLAUERT, element_length=1.0)


@pytest.mark.parametrize(("scenario", "old"), [(2, 0.4643), (3, 0.4578), (4, 0.4658)])
def test_the_gradient_method_finds_the_true_optimum(scenario, old):
    design = designed(f"scenario{scenario}").design
    assert design.old_merit == pytest.approx(old, abs=1e-4)
    assert design.new_merit == pytest.approx(OPTIMA[scenario], abs=2e-4)
    assert any("raises the peak power" in text for text in design.warnings)
    assert not any("next to no chord" in text for text in design.warnings)


def test_a_blade_with_no_root_is_warned_of():
    design = rootless().design
    assert design.new_merit == pytest.approx(1408.8, abs=0.1)
    assert any("next to no chord" in text for text in design.warnings)


def test_the_genetic_algorithm_finds_the_true_optimum():
    design = designed("scenario2", "genetic").design
    assert design.new_merit == pytest.approx(OPTIMA[2], abs=0.002)
    assert design.history["evaluations"].max() == 210 * 301


def test_a_short_genetic_search_finds_a_better_blade_that_tapers_throughout(ntk):
    settings = Genetic(population=60, generations=60)
    design = design_blade(ntk, FIXED, DesignWinds([7.5]), method="genetic", genetic=settings, model=COARSE)
    assert design.new_merit > design.old_merit
    assert np.diff([design.new.rotor.chord, design.new.rotor.twist]).max() <= 0


def test_crossover_matches_the_worked_example():
    parents = np.array([list(map(int, text)) for text in ("3456789023456789", "8765432165432198")], dtype=np.int8)
    children = decode_digits(cross(parents, np.arange(16) >= 9), 8)
    assert children.ravel() == pytest.approx([0.34567890, 0.25432198, 0.87654321, 0.63456789], abs=1e-12)


def test_creep_carries_within_a_variable_and_stops_at_its_ends():
    digits, steps = np.array([1, 0, 0, 9, 9, 9, 0, 0, 0], np.int8), np.array([0, 0, -1, 0, 1, 0, -1, 0, 0])
    assert crept(digits, steps, 3).tolist() == [0, 9, 9, 9, 9, 9, 0, 0, 0]


def test_selection_and_mutation_follow_their_rules():
    assert rank_chances(4, 1) == pytest.approx([0.4, 0.3, 0.2, 0.1])
    assert rank_chances(4, 0) == pytest.approx([0.25] * 4)
    rates = [adapted(0.03, 1, median, Genetic()) for median in (0.95, 0.8, 0.5)]
    assert rates == pytest.approx([0.045, 0.03, 0.02])
    assert adapted(0.06, 1, 1, Genetic()) == 0.07


@pytest.mark.parametrize("replacement", ["generation", "random", "worst"])
def test_each_replacement_climbs_never_loses_its_best_and_repeats_with_its_seed(replacement):
    def fitness(genes):
        return 2 - np.square(genes - [0.25, 0.65]).sum(axis=-1)

    settings = Genetic(population=30, generations=40, digits=4, replacement=replacement)
    best, again, other = (np.array(list(evolve(fitness, 2, settings, seed))) for seed in (1, 1, 2))
    assert best[-1] == pytest.approx([0.25, 0.65], abs=0.01)
    assert np.all(np.diff(fitness(best)) >= 0)
    assert np.array_equal(best, again)
    assert not np.array_equal(best, other)


@pytest.mark.parametrize(
    "control",
    [
        FIXED,
        Control(tsr=7, max_tip_speed=62, rated_power=450e3, wind_step=2),
        Control(rpm=27.1, rated_power=450e3, regulation="active-stall", wind_step=5),
    ],
    ids=["stall", "pitch", "active stall"],
)
def test_a_design_for_energy_keeps_its_load_limits(ntk, control):
    old = operating_curve(ntk, control, model=COARSE)
    limits = DesignLimits(thrust=0.97 * old.thrust.max(), flap_moment=0.96 * old.flap_moment.max(), max_chord=2.5)
    if control is FIXED:
        limits = replace(limits, peak_power=520e3)
    design = design_blade(ntk, control, RAYLEIGH, limits=limits, stations=4, model=COARSE)
    used = design.new.thrust.max() / limits.thrust, design.new.flap_moment.max() / limits.flap_moment
    assert design.within_limits
    assert max(*used, design.new.power.max() / 520e3) == pytest.approx(1, abs=1e-3)
    assert design.new_merit == pytest.approx(design.history["merit"].iloc[-1], rel=1e-6)
    assert design.new_merit > 0.93 * design.old_merit


@pytest.mark.parametrize("spline", [False, True])
def test_a_design_keeps_its_limits_on_shape_and_the_old_root(ntk, spline):
    limits = DesignLimits(max_chord=1.9, min_chord=0.6, chord_slope=0.09, twist_slope=0.4)
    stations, steps = [0.4, 0.5, 0.7, 0.85, 0.99024], []
    design = design_blade(
        ntk,
        FIXED,
        DesignWinds([8]),
        limits=limits,
        stations=stations,
        spline=spline,
        progress=lambda *at: steps.append(at),
    )
    new = design.new.rotor
    free = new.radius > 8.19
    for values, steepest in ((new.chord, 0.09), (new.twist, 0.4)):
        slope = np.diff(values[free]) / np.diff(new.radius[free])
        assert -1.001 * steepest < slope.min() < -0.9 * steepest
        assert slope.max() < 1e-3
    assert 0.6 - 1e-9 <= new.chord[free].min() < new.chord.max() <= 1.9 + 1e-9
    assert new.chord[~free] == pytest.approx(ntk.chord[:4])
    assert np.diff(new.twist[~free]) == pytest.approx(np.diff(ntk.twist[:4]))
    assert steps[-1] == ("Gradient search", 1.0)


def test_limits_that_no_blade_keeps_are_reported(ntk):
    design = design_blade(ntk, FIXED, DesignWinds([8]), limits=DesignLimits(thrust=100), stations=2, model=COARSE)
    assert not design.within_limits
    assert "No blade was found" in design.warnings[0]


def test_speras_line_is_refused_with_the_reason(ntk):
    with pytest.raises(InputError, match="above Betz's limit"):
        design_blade(ntk, FIXED, DesignWinds([8]), model=SPERA)
