import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from meltemi import InputError
from meltemi.climate import ObservedClimate, WindClimate
from meltemi.climate.weibull import fit_weibull_energy

# Rio, Patras, 1999 (Theochari 2001): per cent of the year in 1 m/s bins.
RIO = [2.98, 15.58, 14.61, 13.63, 15.06, 13.52, 9.49, 5.70, 3.50, 2.01, 1.32, 0.90, 0.62, 0.32, 0.29, 0.30]
RIO += [0.11, 0.03, 0.02, 0, 0.01]


def test_rio_histogram_gives_the_reference_fit():
    climate = ObservedClimate(np.arange(22), [RIO])
    assert climate.weibull() == pytest.approx((5.1616, 1.7713), abs=1e-3)
    assert (climate.mean_speed, climate.power_density()) == pytest.approx((4.5255, 129.45), rel=1e-4)


@given(st.floats(1, 20), st.floats(0.8, 8))
def test_both_fits_recover_a_weibull_distribution(a, k):
    true = stats.weibull_min(k, scale=a)
    assert fit_weibull_energy(true.mean(), true.moment(3), true.sf(true.mean())) == pytest.approx((a, k), rel=1e-5)
    assert WindClimate([1, 3], a, k).weibull() == pytest.approx((a, k), rel=1e-5)


@given(st.lists(st.tuples(st.floats(0.1, 40), st.floats(0, 360)), min_size=1, max_size=60))
def test_the_fit_keeps_the_energy_of_any_series(rows):
    speed, direction = np.array(rows).T
    climate = ObservedClimate.from_series(speed, direction)
    assert climate.mean_speed == pytest.approx(speed.mean())
    assert climate.fit().power_density(1.2) == pytest.approx(0.6 * np.mean(speed**3))


def test_speeds_without_a_direction_do_not_bias_the_mean():
    climate = ObservedClimate.from_series([1.5, 1.5, 1.5, 9.5, 20], [90, np.nan, np.nan, 270, np.nan], sectors=4)
    assert climate.mean_speed == pytest.approx(34 / 5)
    assert climate.fit().frequency == pytest.approx([0, 3.5 / 5, 0, 1.5 / 5])


def test_an_empty_sector_shows_no_weibull():
    table = ObservedClimate.from_series([4, 6, 9], [355, 5, 360]).to_frame()
    assert table["frequency"].tolist() == [1] + [0] * 11
    assert table["weibull_a_ms"][1:].isna().all()


@pytest.mark.parametrize(("speed", "direction"), [([0, 0], [1, 2]), ([3, 4], [np.nan] * 2), ([-1, 4], [1, 2])])
def test_an_unusable_series_is_refused(speed, direction):
    with pytest.raises(InputError):
        ObservedClimate.from_series(speed, direction)
