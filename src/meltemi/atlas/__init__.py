"""The wind atlas method: an observed climate up to the geostrophic wind, and down again anywhere nearby."""

from meltemi.atlas.atlas import Atlas
from meltemi.atlas.blend import BlendedAtlas
from meltemi.atlas.drag_law import friction_velocity
from meltemi.atlas.resource_map import ResourceMap, resource_map
from meltemi.atlas.stability import Stability
from meltemi.atlas.table import AtlasTable, TableAtlas

__all__ = [
    "Atlas",
    "AtlasTable",
    "BlendedAtlas",
    "ResourceMap",
    "Stability",
    "TableAtlas",
    "friction_velocity",
    "resource_map",
]
