"""A rotor's result files."""

from functools import partial
from pathlib import Path

from meltemi.core.errors import InputError
from meltemi.core.file_sets import Writers, result_folder, write_files
from meltemi.core.files import PathLike, write_text
from meltemi.io.blade_export import blade_writers
from meltemi.io.output import to_json, write_csv
from meltemi.io.wtg import write_wtg
from meltemi.rotor.curve import to_turbine
from meltemi.study.rotor.result import RotorResult


def write_rotor_results(result: RotorResult, folder: PathLike) -> tuple[list[Path], tuple[str, ...]]:
    """Write the blade in each format, its curves, a .wtg and last ``rotor.json``.

    Returns the files, and for each that could not be made, the reason.
    """
    out, curve, skipped = Path(folder), result.curve, []
    writers: Writers = {
        out / "power_curve.csv": partial(write_csv, frame=curve.to_frame()),
        out / "span.csv": partial(write_csv, frame=curve.span_frame()),
        out / "cp_surface.csv": partial(write_csv, frame=result.surface.to_frame()[["tsr", "pitch_deg", "cp", "ct"]]),
        **blade_writers(out / "blade.csv", curve.rotor, curve.model),
        **blade_writers(out / "aerodyn" / "blade.dat", curve.rotor, curve.model),
    }
    try:
        writers |= blade_writers(out / "blade.stl", curve.rotor, curve.model)
    except InputError as error:
        skipped.append(f"Not written: {error}")
    try:
        writers[out / "turbine.wtg"] = partial(write_wtg, turbine=to_turbine(curve, result.control))
    except InputError as error:
        skipped.append(f"Not written: {out / 'turbine.wtg'}: {error}")
    if curve.model.snel:
        skipped.append("The polars are written without Snel's correction, which depends on the operating point.")
    writers[out / "rotor.json"] = partial(write_text, text=to_json(result.to_dict()))
    with result_folder(out, "rotor"):
        return write_files(writers, sources(result)), tuple(skipped)


def sources(result: RotorResult) -> list[Path]:
    """The files that no result may replace."""
    return [*result.inputs, *([result.study.source] if result.study.source else [])]
