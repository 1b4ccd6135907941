"""IEA Wind Task 43 documents: the WRA data model, which describes a mast, and the calibration certificate."""

from dataclasses import dataclass, field, replace
from typing import Any

from meltemi.core.errors import InputError
from meltemi.core.files import PathLike
from meltemi.io.json import parse_json
from meltemi.io.loggers.infer import unit_of
from meltemi.io.loggers.raw import CONVERSIONS, RawSeries
from meltemi.io.timestamps import parse_zone
from meltemi.measurements.channel import Channel

_KINDS = {
    "wind_speed": "speed",
    "wind_direction": "direction",
    "air_temperature": "temperature",
    "air_pressure": "pressure",
    "relative_humidity": "humidity",
    "vertical_wind_speed": "vertical_speed",
}
_STATISTICS = {"avg": "mean", "sd": "std", "max": "max", "gust": "max", "min": "min"}


@dataclass(frozen=True)
class Metadata:
    """What a document says.

    Attributes
    ----------
    facts : by their keys in JSON output.
    points : a channel for each measurement point.
    columns : a channel for each column of the logger's files.
    """

    facts: dict[str, Any]
    points: list[Channel] = field(default_factory=list)
    columns: dict[str, Channel] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    def describe(self, raw: RawSeries) -> None:
        """Put this in place of what was inferred about a series."""
        if not any(one.name in self.columns for one in raw.channels):
            raise InputError(
                "the metadata names none of this file's columns. Leave it out, or check that it is this mast's."
            )
        for index, guess in enumerate(raw.channels):
            if known := self.columns.get(guess.name):
                # An export may have converted the logger's unit, and then says so.
                raw.channels[index] = replace(known, unit=(guess.kind == known.kind and guess.unit) or known.unit)
        raw.latitude, raw.longitude = self.facts["latitude_deg"], self.facts["longitude_deg"]
        if self.facts["stamped_at_end"] is not None:
            raw.stamped = "end" if self.facts["stamped_at_end"] else "start"
        if self.facts["utc_offset_h"] is not None:
            raw.zone = parse_zone(str(self.facts["utc_offset_h"]))
        raw.warnings += self.warnings


def read_metadata(text: str, path: PathLike) -> Metadata:
    """Read either kind of document."""
    document = parse_json(text, path)
    try:
        if "measurement_location" in document:
            return _data_model(document)
        line = document["result"]["linear_regression"]
        facts = {"slope_m": float(line["slope"]["value"]), "offset_ms": float(line["offset"]["value"])}
        return Metadata({"format": "IEA Task 43 calibration certificate", **facts})
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"{path}: this JSON is no IEA Task 43 data model or calibration certificate ({error!r}). "
            "Give time series as a table."
        ) from error


def _data_model(document: dict[str, Any]) -> Metadata:
    place, *others = document["measurement_location"]
    logger = (place.get("logger_main_config") or [{}])[-1]
    points, columns = [], {}
    warnings = [f"The metadata describes {len(others) + 1} locations; the first is used."] if others else []
    for point in place["measurement_point"]:
        kind = _KINDS.get(point["measurement_type_id"], "other")
        boom = (point.get("mounting_arrangement") or [{}])[-1].get("boom_orientation_deg")
        name, height = str(point["name"]), float(point.get("height_m") or 0) or None
        points.append(Channel(name, kind, "mean", height, None if boom is None else float(boom) % 360, sensor=name))
        for config in point.get("logger_measurement_config") or point.get("sensor_config") or ():
            unit = unit_of(config.get("measurement_units_id") or "")
            for column in config.get("column_name") or ():
                statistic = _STATISTICS.get(column.get("statistic_type_id"))
                columns[column["column_name"]] = replace(
                    points[-1],
                    name=column["column_name"],
                    kind=kind if statistic and not column.get("is_ignored") else "other",
                    statistic=statistic or "mean",
                    unit=unit if unit in CONVERSIONS.get(kind, ()) else None,
                )
        warnings += _calibration_warnings(point) if kind == "speed" else []
    facts = {
        "format": "IEA Task 43 data model",
        "version": document.get("version"),
        "name": place.get("name"),
        "latitude_deg": None if place.get("latitude_ddeg") is None else float(place["latitude_ddeg"]),
        "longitude_deg": None if place.get("longitude_ddeg") is None else float(place["longitude_ddeg"]),
        "utc_offset_h": logger.get("offset_from_utc_hrs"),
        "stamped_at_end": logger.get("timestamp_is_end_of_period"),
    }
    return Metadata(facts, points, columns, tuple(warnings))


def _calibration_warnings(point: dict[str, Any]) -> list[str]:
    logged = (point.get("logger_measurement_config") or [{}])[-1].get("slope")
    true = ((point.get("sensor") or [{}])[-1].get("calibration") or [{}])[-1].get("slope")
    if not logged or not true or abs(true / logged - 1) < 0.002:
        return []
    return [
        f'The logger scales "{point["name"]}" by {logged:g}, but its calibration says {true:g}. No correction is made: '
        "if the data have had none, set the column's scale and offset."
    ]
