import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from scipy.spatial.transform import Rotation

from meltemi.core.errors import InputError
from meltemi.measurements.sonic import despike, integral_time, rotate, sonic_statistics


def red_noise(size, steps, seed=0):
    memory = np.exp(-1 / steps)
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], np.random.default_rng(seed).standard_normal(size))


def test_the_usda_record_gives_its_known_statistics(data):
    table = pd.concat(pd.read_csv(file, skiprows=[0, 2, 3]) for file in sorted((data / "sonic").glob("*.gz")))
    found = sonic_statistics(table.Ux, table.Uy, table.Uz, 20, table.Ts + 273.15, remove_spikes=False)
    assert (found.yaw, found.pitch) == pytest.approx((-35.0696, 2.1342), abs=5e-5)
    assert (found.mean_speed, *found.sigma) == pytest.approx((1.49455, 0.95509, 0.97835, 0.55999), abs=5e-6)
    assert found.covariance[2, :2] == pytest.approx((-0.18782, 0.03517), abs=5e-6)
    assert (found.friction_velocity, found.heat_flux) == pytest.approx((0.43714, 0.15669), abs=5e-6)
    assert found.obukhov_length == pytest.approx(-40.98, abs=0.005)
    assert sonic_statistics(table.Ux, table.Uy, table.Uz, 20).sigma == pytest.approx(found.sigma, rel=1e-3)


@given(st.floats(-179, 179), st.floats(-40, 40))
def test_rotation_undoes_any_yaw_and_pitch(yaw, pitch):
    wind = np.random.default_rng(0).standard_normal((50, 3))
    wind += [8, 0, 0] - wind.mean(axis=0)
    found, *angles = rotate(*Rotation.from_euler("ZY", [yaw, -pitch], degrees=True).apply(wind).T)
    assert angles == pytest.approx([yaw, pitch], abs=1e-9)
    assert np.allclose(found.T, wind)


def test_spikes_go_and_a_gust_stays():
    clean = 8 + red_noise(12_000, 40)
    clean[9000:9010] += 9
    dirty = clean.copy()
    dirty[[100, 2000, 2001, 2100]] += [-15, 900, 900, 12]
    dirty[5000] = np.nan
    repaired, spikes = despike(dirty, 20)
    assert np.flatnonzero(spikes).tolist() == [100, 2000, 2001, 2100]
    assert repaired == pytest.approx(clean, abs=0.6)


def test_the_integral_time_of_red_noise_is_its_memory():
    assert integral_time(red_noise(400_000, 30), 10) == pytest.approx(3, rel=0.08)
    assert np.isnan(integral_time(np.ones(100), 10))


def test_a_series_of_gaps_is_refused():
    with pytest.raises(InputError, match="valid samples"):
        despike(np.full(100, np.nan), 20)
