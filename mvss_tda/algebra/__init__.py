"""Sparse linear algebra over Z/p."""
