"""From a stated wind and a terrain to ranked sites and a farm's yield, with the library alone. All data are synthetic.

For your own, `meltemi.io` has `read_terrain`, `read_climate`, `read_layer` and `read_turbine`.
"""

import numpy as np
import shapely

from meltemi.atlas import Atlas, resource_map
from meltemi.climate import WindClimate
from meltemi.economics import Costs, Finance
from meltemi.farm import Farm, annual_energy, pack_turbines
from meltemi.flow import LinearModel
from meltemi.siting import Avoid, Limit, Plan, screen, slope_percent, survey
from meltemi.terrain import Grid, Points, Raster, Terrain
from meltemi.turbine import key_speed_turbine

HUB_HEIGHT = 80

# A plain 12 km square, with a hill 150 m high, a village and a power line along its southern edge.
grid = Grid(west=0, north=12_000, cell=100, rows=120, columns=120)
x, y = np.meshgrid(grid.x, grid.y)
heights = 150 * np.exp(-((x - 8000) ** 2 + (y - 8000) ** 2) / 900**2)
terrain = Terrain.build(Raster(grid, heights), roughness=0.03, latitude=39)
village, power_line = shapely.Point(4000, 8000), shapely.LineString([(0, 0), (12_000, 0)])

# The wind at a mast on the plain is lifted to an atlas, and brought down everywhere.
wind = WindClimate([5, 3, 1, 1, 1, 2, 2, 1, 1, 1, 1, 3], a=8.0, k=2.0)
flow = LinearModel().solve(terrain, wind.directions)
atlas = Atlas.generalise(wind, flow.at(Points(3050, 3050, HUB_HEIGHT)), terrain.latitude)
resource = resource_map(atlas, flow, HUB_HEIGHT)

# Rules leave the land that can be built on, which is cut into sites and ranked by cost.
rules = [Avoid("village", [village], 1500), Limit("slope", slope_percent(terrain.elevation), below=20)]
turbine = key_speed_turbine(2e6, diameter=90, cut_in=3, rated_speed=11, cut_out=25)
costs = Costs(capital_per_kw=1400, operating_per_kw_year=40, cable_per_km=100_000, fixed=0)
plan = Plan(turbine, smallest_mw=10, largest_mw=10, costs=costs, finance=Finance(discount_rate=0.06, life_years=25))
region = survey(screen(grid, rules), resource, plan, power_lines=[power_line])
print(region.sites[["name", "x", "y", "mean_speed_ms", "net_gwh", "grid_km", "lcoe_per_mwh"]].head())

# Five turbines on the best site, each in its own wind and in the others' wakes.
hubs = Points(*pack_turbines(region.outlines[0], spacing=450, count=5), HUB_HEIGHT)
energy = annual_energy(Farm(hubs, turbine), atlas.predict(flow.at(hubs)), turbulence=0.1)
print(f"{energy.gross_gwh:.1f} GWh a year gross, and {energy.net_gwh:.1f} after wakes")
