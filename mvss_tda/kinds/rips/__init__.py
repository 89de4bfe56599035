"""Vietoris-Rips complexes of clouds, matrices and graphs."""
