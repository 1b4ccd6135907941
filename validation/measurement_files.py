"""Measurement files: read with no options.

Real files of loggers, lidars, stations and reanalyses, against their row counts, first and last stamps, and one
column's count and mean, all found by plain parsing. The readers were written with these files at hand. No real Ammonit
file is among them.
"""

import pandas as pd

from meltemi.study.inspection import inspect_files
from validation.harness import DATA, Row

MPH, KNOT = 0.44704, 1852 / 3600
ZX, MAST = "Horizontal Wind Speed (m/s) at 79m", "Mast - 96.0m Wind Speed Mean"
LIDAR, NRG = "40m Wind Speed (m/s)", "Ch13_Analog_40.00m_N_Avg_C"
MERRA = 153384, "2000-01-01", "2017-06-30 23:00", "WS50m_m/s", 153384
DEMO = 188, "2016-01-09 15:30", "2016-01-10 23:50", "Spd80mN", 188, 9.5648
PCWG = 10652, "2011-10-07 12:50", "2012-07-23 15:30"
ANSWERS = {
    "loggers/*tao5.dat": (1272, "2014-11-02", "2018-04-26", "WS_ms_Avg", 1272, 0.8669),
    "loggers/campbell*data1.csv": DEMO,
    "loggers/windographer*": DEMO,
    "loggers/*835_meas.txt": (370, "2022-03-17", "2022-03-17 06:09", NRG, 370, 22.5939),
    "loggers/*836_meas.txt": (240, "2022-03-17 06:10", "2022-03-17 10:09", NRG, 240, 23.9848),
    "loggers/9458*": (6, "2025-06-16 05:00", "2025-06-16 05:50", "Ch401_Avg_m/s", 6, 1.2001),
    "loggers/USDOE*": (4720, "2005-12-01 16:40", "2006-01-03 11:10", "Average Speed", 4720, 11.8589 * MPH),
    "loggers/abc*": (144, "2020-10-07 00:10", "2020-10-08", LIDAR, 144, 6.3514),
    "loggers/lidar*": (144, "2020-12-01 00:10", "2020-12-02", LIDAR, 144, 10.2128),
    "loggers/Zeph*10min*": (144, "2020-05-01", "2020-05-01 23:50", ZX, 144, 8.8849),
    "loggers/Zeph*raw*": (1000, "2020-05-01 00:00:01", "2020-05-01 04:44:43", ZX, 1000, 9.1669),
    "loggers/722540*": (2000, "2014-01-01", "2014-02-27 00:53", "wind_speed", 1941, 3.9834),
    "loggers/720538*": (500, "2021-01-01 00:15", "2021-01-07 22:15", "wind_speed", 499, 1.6735),
    "loggers/725755*": (8706, "2014-01-01 01:00", "2014-12-31 23:00", "wind_speed", 8705, 4.3163),
    "loggers/metar*": (35, None, None, "wind_speed", 34, 7.9118 * KNOT),
    "loggers/ERA5*": (8760, "2017-01-01", "2017-12-31 23:00", "speed_100m", 8760, 6.0392),
    "loggers/merra*": (71, "2015-01-01 00:30", "2015-01-03 22:30", "speed_50m", 71, 7.0806),
    "loggers/7031*": (8760, "1997-01-01 01:00", "1999-01-01", "Wspd (m/s)", 8760, 5.0720),
    "loggers/tmy*": (8760, "2018-01-01 01:00", "2017-01-01", "wind_speed", 8760, 1.2101),
    "mast/demo_data.csv.gz": (95629, "2016-01-09 15:30", "2017-11-23 10:50", "Spd80mN", 95629, 7.4987),
    "mast/*_NE_*": (*MERRA, 7.7061),
    "mast/*_NW_*": (*MERRA, 8.1124),
    "mast/*_SE_*": (*MERRA, 8.0853),
    "mast/*_SW_*": (*MERRA, 8.4061),
    "mast/USDOE*": (61031, "2001-04-23 14:00", "2002-06-21 09:40", "Average Speed", 61031, 16.2854 * MPH),
    "scada/*2014.csv.gz": (210216, "2014-01-01 01:00", "2014-12-31 23:50", "P_avg", 209721, 321.2701),
    "scada/era5*": (17520, "2014-01-01", "2015-12-31 23:00", "ws_100m", 17520, 5.9111),
    "scada/*actual_power*": (*PCWG, "Turbine Power", 7133, 1029.17),
    "scada/pcwg_dataset1.dat.gz": (*PCWG, MAST, 10652, 7.8983),
}
TURBINES = {"R80711": (52407, 5.5576), "R80721": (52433, 5.1017), "R80736": (52443, 5.1887), "R80790": (52438, 5.2920)}


def found(pattern):
    (path,) = DATA.glob(pattern)
    return inspect_files([path])


def agrees(part, name, valid, mean):
    column = next(one for one in part["channels"] if one["name"] == name)
    return column["valid"] == valid and abs(column["mean"] - mean) <= 6e-5


def run():
    right, turbines = 0, 0
    for pattern, (records, first, last, *column) in ANSWERS.items():
        file = found(pattern)
        ends = [pd.Timestamp(file[key]).tz_localize(None) for key in ("start", "end")]
        dated = first is None or ends == [pd.Timestamp(first), pd.Timestamp(last)]
        right += file["records"] == records and dated and agrees(file, *column)
        turbines += sum(
            agrees(one, "Ws_avg", *TURBINES[one["name"]]) for one in file["series"] if one["name"] in TURBINES
        )
    model, certificate = found("loggers/iea43*"), found("loggers/anemometer*")
    points = model["channels"]
    first = points[0]["height_m"], points[0]["boom_deg"], model["latitude_deg"], model["longitude_deg"]
    documents = [
        (len(points), sum(one["kind"] == "speed" for one in points), *first) == (14, 7, 80.1, 315, 53.5, -8),
        len(found("mast/*.json")["channels"]) == 14,
        (certificate["slope_m"], certificate["offset_ms"]) == (0.04587, 0.24453),
        found("mast/demo_cleaning*")["periods"] == 20,
        found("mast/windographer*")["periods"] == 225,
    ]
    return [
        Row(f"Time series right, of {len(ANSWERS)}", right, "d", at_least=len(ANSWERS)),
        Row("Interleaved turbines right, of 4", turbines, "d", at_least=4),
        Row("Metadata and flag files right, of 5", sum(documents), "d", at_least=5),
    ]
