"""Files to objects and back, one module a format. Readers convert to SI and raise `InputError` on bad input."""

from meltemi.io.airfoil import read_airfoil
from meltemi.io.atlas_table import read_atlas, write_lib
from meltemi.io.blade import read_rotor
from meltemi.io.blade_export import write_blade
from meltemi.io.campaign import read_campaign
from meltemi.io.climate import read_climate
from meltemi.io.flags import read_flags
from meltemi.io.layers import read_layer
from meltemi.io.points import read_points, write_points
from meltemi.io.raster import write_geotiff
from meltemi.io.record import read_record
from meltemi.io.sonic import read_sonic
from meltemi.io.tab import write_tab
from meltemi.io.terrain import read_terrain
from meltemi.io.turbine import read_turbine
from meltemi.io.wind_field import read_wind_field, write_wind_field
from meltemi.io.windio.output import write_windio
from meltemi.io.windio.system import read_windio
from meltemi.io.wtg import write_wtg

__all__ = [
    "read_airfoil",
    "read_atlas",
    "read_campaign",
    "read_climate",
    "read_flags",
    "read_layer",
    "read_points",
    "read_record",
    "read_rotor",
    "read_sonic",
    "read_terrain",
    "read_turbine",
    "read_wind_field",
    "read_windio",
    "write_blade",
    "write_geotiff",
    "write_lib",
    "write_points",
    "write_tab",
    "write_wind_field",
    "write_windio",
    "write_wtg",
]
