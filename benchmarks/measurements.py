"""A mast's analysis against brightwind.

The demonstration mast, 95,629 records of 29 columns, and 17 years of hourly MERRA-2, as plain CSV. Each program loads
both, finds the shear of every time step from three heights, makes the frequency table, and predicts the long term by
least squares on hourly means. meltemi also scores its four methods and finds the clock offset; brightwind also draws
its plots. Times are CPU seconds on one thread, without imports. For growth, the mast's first tenth is set against all
of it, with the whole of `meltemi climate`'s work, and the memory is the peak of what Python allocates.
"""

import gzip
import json
import os
import subprocess
import tempfile
import time
import tracemalloc
from pathlib import Path

import pandas as pd

from benchmarks.timing import best_time, in_fresh_process
from meltemi.climate import ObservedClimate
from meltemi.io import read_record
from meltemi.measurements import correct_to_long_term
from meltemi.measurements.shear import measure_shear
from meltemi.study import Study
from meltemi.study.stages.masts import observe
from validation.harness import Row
from validation.mast_cleaning import FOLDER, REFERENCE
from validation.peers import absent, peer_python

PEER = """
import json, sys, time
import brightwind as bw
start = time.process_time()
mast, reference = bw.load_csv(sys.argv[1]), bw.load_csv(sys.argv[2])
shear = bw.Shear.TimeSeries(mast[["Spd80mN", "Spd60mN", "Spd40mN"]], [80, 60, 40])
bw.freq_table(mast.Spd80mN, mast.Dir38mS, return_data=True)
line = bw.Correl.OrdinaryLeastSquares(reference["WS50m_m/s"], mast.Spd80mN, averaging_prd="1H", coverage_threshold=0.9)
line.run(show_params=False)
line.synthesize()
print(json.dumps([time.process_time() - start, shear.alpha.mean()]))
"""


def analyse(mast, reference):
    data, long = read_record(mast).data, read_record(reference).data
    shear = measure_shear(data[["Spd80mN", "Spd60mN", "Spd40mN"]].set_axis([80, 60, 40], axis=1))
    ObservedClimate.from_series(data["Spd80mN"], data["Dir38mS"])
    correct_to_long_term(
        pd.DataFrame({"speed": data["Spd80mN"], "direction": data["Dir38mS"]}),
        pd.DataFrame({"speed": long["WS50m_m/s"], "direction": long["WD50m_deg"]}),
        method="least_squares",
        sectors=1,
    )
    return shear.by_step.mean()


def ours(mast, reference):
    return best_time(lambda: analyse(mast, reference), 2, time.process_time), analyse(mast, reference)


def growth(mast):
    def work():
        return observe(Study(version=1, masts=[{"file": mast, "to_height_m": 100}]))[0].to_dict(1.225)

    seconds = best_time(work, 1, time.process_time)
    tracemalloc.start()
    work()
    return seconds, tracemalloc.get_traced_memory()[1] / 1e6


def run():
    with tempfile.TemporaryDirectory() as folder:
        mast, reference, tenth = (Path(folder) / f"{name}.csv" for name in ("mast", "reference", "tenth"))
        mast.write_bytes(gzip.decompress((FOLDER / "demo_data.csv.gz").read_bytes()))
        reference.write_bytes(gzip.decompress(REFERENCE.read_bytes()))
        tenth.write_bytes(b"".join(mast.read_bytes().splitlines(keepends=True)[:9564]))
        (seconds, exponent), _ = in_fresh_process(ours, mast, reference, threads=1)
        rows = [Row("meltemi (s)", seconds, ".2f")]
        if python := peer_python("brightwind"):
            settings = os.environ | {"MPLBACKEND": "Agg", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
            done = subprocess.run([python, "-c", PEER, mast, reference], env=settings, capture_output=True, check=True)
            theirs, their_exponent = json.loads(done.stdout.splitlines()[-1])
            rows += [
                Row("brightwind (s)", theirs, ".1f"),
                Row("Difference in the mean shear exponent", exponent - their_exponent, ".0e", at_most=1e-6),
                Row("Times faster", theirs / seconds, ".0f", at_least=20),
            ]
        else:
            rows.append(absent("brightwind", "Times faster"))
        small, large = (in_fresh_process(growth, path, threads=1)[0] for path in (tenth, mast))
    return [
        *rows,
        Row("Read, clean, carry to 100 m and all statistics (s)", large[0], ".2f"),
        Row("Peak memory (MB)", large[1], ".0f"),
        Row("Ten times the rows: times the time", large[0] / small[0], ".1f", at_most=12),
        Row("Ten times the rows: times the memory", large[1] / small[1], ".1f", at_most=12),
    ]
