"""Filtered complexes, and the checks that turn a user's input into one."""

from mvss_tda.complexes.cloud import Cloud
from mvss_tda.complexes.explicit import Explicit
from mvss_tda.complexes.graph import Graph

# A cloud and a graph stand for their flag complexes. All three number their vertices from 0, and
# offer `n_vertices`, `points`, `nbytes` and `edges()`.
Complex = Cloud | Graph | Explicit
