"""Every command, run on small synthetic inputs that switch on as much of its JSON as they can."""

import io
import json
import shlex
import shutil
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import ndtr

from meltemi.cli import main

FIXTURES = Path(__file__).resolve().parents[2] / "tests/fixtures"
_SITE = "--roughness 0.03 --points points.csv"
_FLOW = f"flow synthetic_elevation.asc --direction 270 {_SITE}"
_RANS = f"{_FLOW} --model rans --quality draft --mesh-cell 300"
_PREDICT = "predict synthetic_mast.tab --elevation synthetic_elevation.asc --at 1200,1200 --latitude 39"
_TURBINE = "--turbine generic-2mw-90"
RUNS = {
    "climate": "climate mast.csv --to-height 80 --reference reference.csv",
    "convert": "convert synthetic_mast.tab sectors.csv",
    "energy": f"energy --layout synthetic_layout.csv {_TURBINE} --climate synthetic_mast.tab",
    "flow": _RANS,
    "flow --estimate": f"{_RANS} --estimate",
    "gust": "gust eog --class IA --speed 15 --hub-height 90 --diameter 80 --out eog.wnd",
    "init": "init synthetic_mast.tab --out draft.yaml",
    "inspect": "inspect mast.csv",
    "layout": "layout study.yaml --boundary area.csv --rounds 1",
    "power-curve": "power-curve scada.csv --speed speed --power power --diameter 90 --warranted synthetic_turbine.csv",
    "predict --points": f"{_PREDICT} {_SITE}",
    "predict --grid-height": f"{_PREDICT} --roughness 0.03 --grid-height 80",
    "rotor curve": "rotor curve synthetic_blade.csv --polar synthetic_polar.csv --tsr 6 --mean-speed 6 --span",
    "rotor design": "rotor design rotor.yaml",
    "rotor polar": "rotor polar synthetic_polar.csv",
    "run": "run whole.yaml",
    "screen": "screen synthetic_elevation.asc --max-slope 20 --avoid houses.csv:300 --why 1200,1200",
    "series": f"series mast.csv mast.csv {_TURBINE} --shear 0.1 --load load.csv --penetration-limit 0.3",
    "sonic": "sonic sonic.csv --rate 4",
    "spectra": "spectra sonic.csv --rate 4 --paired paired.csv --separation 5",
    "suitability": "suitability mast.csv",
    "turbines": "turbines generic-2mw-90 --climate synthetic_mast.tab",
    "turbulence": "turbulence --speed 10 --hub-height 80 --class B --grid 3x3 --width 80 --duration 60 --out a.bts",
    "why": "why whole.yaml --at 1200,1200",
}
_WHOLE = """
version: 1
synthetic: true
masts:
  - {name: One, file: mast.csv, x: 1200, y: 1200, reference: {file: reference.csv}}
  - {name: Two, file: synthetic_mast.tab, x: 900, y: 1400}
terrain: {elevation: synthetic_elevation.asc, roughness: 0.03, latitude_deg: 39}
siting:
  layers: [{name: houses, file: houses.csv}]
  rules: [{avoid: houses, distance_m: 300}]
  weights: {energy: 2, slope: 1}
  largest_site_mw: 6
farm:
  turbine: generic-2mw-90
  optimise: {rounds: 1}
  candidates: [{turbine: generic-3mw-100}]
  series: {load: load.csv, penetration_limit: 0.3}
economics: {diesel: {}}
suitability: {turbine_class: IB}
"""


def sample_results(folder):
    """Write the inputs to an empty folder, and give the JSON of each of `RUNS`."""
    for fixture in ("v1", "rotor_v1"):
        shutil.copytree(FIXTURES / fixture, folder, dirs_exist_ok=True)
    with chdir(folder):
        _write_inputs(np.random.RandomState(1))
        results = {name: _run(command) for name, command in RUNS.items()}
        return results | {"run": results["run"] | {"flow": _run("run rans.yaml")["flow"]}}


def _run(command):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as errors:
        try:
            main([*shlex.split(command), "--json"])
        except SystemExit as end:
            if end.code:
                raise RuntimeError(f"meltemi {command}: {errors.getvalue()}") from None
    return json.loads(out.getvalue())


def _write_inputs(random):
    """`random` is NumPy's legacy generator, whose numbers are the same in every release."""

    def slow(count, memory):
        return lfilter([np.sqrt(1 - memory**2)], [1, -memory], random.standard_normal(count))

    def table(name, **columns):
        pd.DataFrame(columns).round(2).to_csv(name, index=False)

    hours = pd.date_range("2023-01-01", "2025-01-01", freq="h", inclusive="left").strftime("%Y-%m-%d %H:%M")
    speed, direction = 8 * np.sqrt(-np.log(ndtr(slow(hours.size, 0.95)))), 150 * slow(hours.size, 0.95) % 360
    table("reference.csv", time=hours, speed_50m=speed, direction_50m=direction)
    year, size = hours[:8760], 8760
    wind = speed[:size] * random.normal(1, 0.05, size)
    table(
        "mast.csv", time=year, speed_60m=wind, speed_60m_std=wind * random.uniform(0.08, 0.14, size),
        speed_40m=np.append(99, 0.95 * wind[1:]), direction_58m=direction[:size],
        temperature_2m=15 + 4 * slow(size, 0.95), pressure_2m=1000 + 5 * slow(size, 0.95),
    )  # fmt: skip
    table("load.csv", time=year, load_mw=random.uniform(5, 10, size))
    table("scada.csv", speed=wind, power=np.minimum(1.5 * wind**3, 2000) * random.normal(1, 0.02, size))
    gusts = np.array([slow(9600, 0.9) for _ in "uvw"])
    for name, (u, v, w) in {"sonic.csv": gusts, "paired.csv": gusts + random.normal(0, 0.3, gusts.shape)}.items():
        table(name, u=8 + u, v=0.8 * v, w=0.5 * w)
    table("points.csv", x=[1000], y=[1200], height=[80])
    table("houses.csv", x=[600], y=[600])
    table("area.csv", wkt=["POLYGON ((900 900, 1500 900, 1500 1500, 900 1500, 900 900))"])
    rans = Path("study.yaml").read_text("utf-8").replace("model: linear", "model: rans, quality: draft, cell_m: 400")
    Path("rans.yaml").write_text(rans, "utf-8")
    Path("whole.yaml").write_text(_WHOLE, "utf-8")
