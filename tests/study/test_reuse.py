import os
import shutil
from functools import cache
from pathlib import Path
from typing import get_args, get_origin

import numpy as np
import pytest
import yaml
from pydantic import BaseModel
from pyproj import CRS

from meltemi.core.errors import InputError
from meltemi.core.files import require_file
from meltemi.core.tasks import no_progress
from meltemi.io.raster import write_geotiff
from meltemi.report import write_report
from meltemi.study import Study, load_study, pipeline, run_study, write_results
from meltemi.study.digests import input_digests
from meltemi.study.reuse import Stage, Stages
from meltemi.study.views import view
from meltemi.terrain.grid import Grid, Raster

V1 = Path(__file__).parents[1] / "fixtures/v1"
STAGES = [value for value in vars(pipeline).values() if isinstance(value, Stage) and value.kept]
WIND = {"masts", "terrain", "flow", "map"}
FARM = {"energy", "net yield", "conditions", "suitability"}


@pytest.fixture
def study(tmp_path):
    """The small study, with sections added or merged in."""
    shutil.copytree(V1, tmp_path / "study")

    def study(**sections):
        content = yaml.safe_load((V1 / "study.yaml").read_text())
        for name, keys in sections.items():
            merged = content.get(name, {}) | keys
            content[name] = {key: value for key, value in merged.items() if value is not None}
        (tmp_path / "study/study.yaml").write_text(yaml.safe_dump(content))
        return tmp_path / "study/study.yaml"

    return study


def swap(path, old, new):
    """Edit a file, and leave its size and its time as they were."""
    before, content = path.stat(), path.read_bytes()
    assert len(old) == len(new) and old.encode() in content
    path.write_bytes(content.replace(old.encode(), new.encode()))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def reused_if_right(path):
    result, fresh = run_study(path), run_study(path, cache=False)
    assert result.to_dict() == fresh.to_dict() and fresh.reused == ()
    return set(result.reused)


def test_a_second_run_reuses_all_and_writes_the_same(demo_result, session_cache, monkeypatch, tmp_path):
    monkeypatch.setenv("MELTEMI_CACHE", session_cache)
    first, second = demo_result, run_study(demo_result.study)
    assert set(second.reused) == (WIND | FARM | {"rules", "siting", "layout"}) - {"energy"}
    for name, result in ("first", first), ("second", second):
        files = [*write_results(result, tmp_path / name), write_report(result, tmp_path / name / "report.html")]
    # A GeoPackage holds the time of its writing.
    for name in {file.name for file in files} - {"siting.gpkg"}:
        assert (tmp_path / "first" / name).read_bytes() == (tmp_path / "second" / name).read_bytes(), name


def test_a_new_price_reuses_the_wind_and_the_layout_on_the_best_site(study):
    farm = {"layout": None, "optimise": {"rounds": 1, "count": 2}, "turbine": "generic-2mw-90", "diameter_m": None}
    sited = {"farm": farm, "siting": {"largest_site_mw": 8}}
    assert run_study(study(**sited, economics={})).layout
    reused = reused_if_right(study(**sited, economics={"finance": {"tariff_per_mwh": 99}}))
    assert reused >= WIND | {"layout", "net yield"}


@pytest.mark.parametrize(
    ("change", "reused"),
    [
        ({"economics": {"finance": {"tariff_per_mwh": 99}}}, WIND | FARM),
        ({"map": {"formats": ["grd"]}}, WIND | FARM),
        ({"farm": {"losses": {"availability": 0.03}}}, WIND | FARM - {"net yield"}),
        ({"farm": {"wake": {"model": "jensen", "k": 0.07}}}, WIND),
        ({"map": {"height_m": 90}}, WIND - {"map"} | FARM),
        ({"air": {"temperature_c": 5}}, WIND - {"map"}),
        ({"atlas": {"land_heat_flux_wm2": -20}}, {"masts", "terrain"}),
        ({"terrain": {"roughness": 0.1}}, {"masts"}),
    ],
)
def test_a_changed_setting_runs_only_the_stages_that_rest_on_it(study, change, reused):
    run_study(study())
    assert reused_if_right(study(**change)) - {"conditions"} == reused - {"conditions"}


@pytest.mark.parametrize(
    ("name", "old", "new", "reused"),
    [
        ("synthetic_layout.csv", "1000", "1050", WIND),
        ("synthetic_turbine.csv", "2000", "1900", WIND),
        ("synthetic_elevation.asc", " 23 ", " 29 ", {"masts"}),
        ("synthetic_mast.tab", "0 0 40", "0 0 45", set()),
    ],
)
def test_a_file_changed_at_the_same_size_and_time_is_read_again(study, name, old, new, reused):
    path = study()
    run_study(path)
    swap(path.with_name(name), old, new)
    assert reused_if_right(path) == reused


def test_a_companion_that_appears_is_read(study):
    path = study(terrain={"latitude_deg": None})
    assert run_study(path).terrain.grid.crs is None
    path.with_name("synthetic_elevation.prj").write_text(CRS(32635).to_wkt("WKT1_ESRI"))
    assert run_study(path).terrain.grid.crs is not None


def test_tiles_includes_and_their_companions_are_among_the_inputs(study, write):
    path = study(terrain={"elevation": "mosaic.vrt"}, farm={"turbine": "turbine.yaml"})
    write_geotiff(path.parent / "tiles/a.tif", Raster(Grid.covering((0, 0, 200, 200), 100, None), np.ones((2, 2))))
    write(
        "study/mosaic.vrt",
        '<VRTDataset rasterXSize="2" rasterYSize="2"><VRTRasterBand dataType="Float32" band="1"><SimpleSource>'
        '<SourceFilename relativeToVRT="1">tiles/a.tif</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>',
    )
    write("study/tiles/a.tif.aux.xml", "<PAMDataset/>"), write("study/tiles/a.TFW", "1\n0\n0\n-1\n0\n0\n")
    write("study/turbine.yaml", "performance: !include ../curves.yaml"), write("curves.yaml", "a: !include more.yml")
    write("more.yml", "1"), write("study/mosaic.txt", "notes")
    assert set(input_digests(load_study(path))) == {
        "synthetic_mast.tab", "synthetic_layout.csv", "mosaic.vrt", "tiles/a.tif", "tiles/a.tif.aux.xml", "tiles/a.TFW",
        "turbine.yaml", "../curves.yaml", "../more.yml",
    }  # fmt: skip


def test_a_moved_study_names_no_old_path(study, tmp_path):
    before = run_study(study()).to_dict()
    moved = (tmp_path / "study").rename(tmp_path / "moved")
    result = run_study(moved / "study.yaml")
    assert result.reused == () and result.to_dict() == before


def test_damaged_entries_are_computed_again(study):
    before = run_study(study()).to_dict()
    for path in Path(os.environ["MELTEMI_CACHE"]).glob("*/*/result"):
        path.write_bytes(path.read_bytes()[:-9])
    result = run_study(study())
    assert result.reused == () and result.to_dict() == before


def test_a_file_that_changes_during_the_run_is_refused_and_nothing_wrong_is_kept(study):
    path = study(farm={"candidates": [{"turbine": "other.csv", "diameter_m": 80}]})
    other = Path(shutil.copy(V1 / "synthetic_turbine.csv", path.with_name("other.csv")))
    with pytest.raises(InputError, match=r"other\.csv: it changed while the study was running"):
        run_study(path, progress=lambda *now: now == ("Energy", 0.0) and swap(other, "2000", "1900"))
    swap(other, "1900", "2000")
    assert reused_if_right(path) == {"masts", "terrain", "flow", "energy"}


def test_a_stage_that_reads_a_file_outside_its_key_keeps_nothing(study, write):
    def read(_, shelf):
        if not shelf.has("piece"):
            shelf.save("piece", require_file(stray).read_text())
        return shelf.load("piece")

    settings, stage = load_study(study()), Stage("test", ("terrain",), takes=("shelf",))
    for text in ("first", "second"):
        stray = write("stray.txt", text)
        assert Stages(settings, no_progress).run(stage, read, settings) == text


def test_a_file_that_changes_and_changes_back_leaves_nothing_behind(study):
    settings, stage, calls = load_study(study()), Stage("test", ("farm.layout",)), []

    def read(part):
        path = part.resolve(part.farm.layout)
        if calls:
            return path.read_text()
        calls.append(path.rename(path.with_name("aside")))
        path.write_text("meanwhile")
        text = path.read_text()
        shutil.copy(calls[0], path)
        return text

    for _ in range(2):
        assert Stages(settings, no_progress).run(stage, read, settings) != "meanwhile"


@cache
def section_in(annotation):
    """The section that a key may hold, and whether in a list."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation, False
    found = next(filter(None, (section_in(part) for part in get_args(annotation) if _is_type(part))), None)
    return found and (found[0], found[1] or get_origin(annotation) is list)


def _is_type(part):
    return isinstance(part, type) or get_origin(part) is not None


def every_key(model, prefix=""):
    for name, field in model.model_fields.items():
        inner = section_in(field.annotation)
        yield from every_key(inner[0], f"{prefix}{name}.") if inner else [prefix + name]


def filled(model, changed, value, prefix=""):
    """Every section and key of the schema, unchecked. Each holds 1, but `changed` holds `value`, or is unstated."""
    values = {}
    for name, field in model.model_fields.items():
        if inner := section_in(field.annotation):
            section = filled(inner[0], changed, value, f"{prefix}{name}.")
            values[name] = [section] if inner[1] else section
        else:
            values[name] = value or 1 if prefix + name == changed else 1
    return model.model_construct({name for name in values if value or prefix + name != changed}, **values)


def all_it_can_read(value, **_):
    if isinstance(value, BaseModel):
        names = [name for name in type(value).model_fields if hasattr(value, name)]
        return {name: all_it_can_read(getattr(value, name)) for name in names}, value.model_fields_set
    return [all_it_can_read(item) for item in value] if isinstance(value, list) else value


def test_no_stage_is_served_from_the_cache_after_a_change_to_any_key_that_it_can_read():
    keys, base = list(every_key(Study)), filled(Study, "", 1)
    assert len(keys) > 200 and {"masts.reference.columns.scale", "farm.candidates.turbine.exponent"} <= set(keys)
    stages, unread = Stages(base, no_progress), set(keys)
    before = [stages.run(stage, all_it_can_read, base) for stage in STAGES]
    for key in keys:
        for changed in filled(Study, key, 2), filled(Study, key, None):
            for stage, old in zip(STAGES, before, strict=True):
                if (truth := all_it_can_read(view(changed, stage.reads))) != old:
                    assert stages.run(stage, all_it_can_read, changed) == truth, (stage.name, key)
                    unread.discard(key)
    # What no kept stage can read is used afresh in every run.
    sections = {key.split(".")[0] for key in unread}
    assert sections == {"version", "name", "description", "synthetic", "map", "farm", "economics"}


def test_a_stage_cannot_read_a_key_that_it_has_not_named(study):
    part = view(load_study(study()), ("farm.wake", "terrain.", "economics.costs"))
    assert part.farm.wake.k == 0.06 and part.terrain and part.economics is None
    for section, key in (part, "air"), (part, "name"), (part.farm, "speed_step_ms"), (part.terrain, "latitude_deg"):
        assert not hasattr(section, key)
