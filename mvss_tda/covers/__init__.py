"""Ways to cut a complex into patches. The diagrams do not depend on the choice."""

from mvss_tda.covers.partitions import Cubes, GeodesicVoronoi, Partition, Voronoi
from mvss_tda.covers.patches import Patches

__all__ = ["Cubes", "GeodesicVoronoi", "Partition", "Patches", "Voronoi"]
