"""Reads point clouds and distance matrices from the files in which people keep them."""

from mvss_tda.files.dataset import Dataset
from mvss_tda.files.reading import read

__all__ = ["Dataset", "read"]
