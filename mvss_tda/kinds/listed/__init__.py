"""Complexes with every simplex listed, such as GUDHI's simplex trees."""
