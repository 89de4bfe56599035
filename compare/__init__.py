"""Holds mvss_tda against other libraries, through its public API. This package is not installed.

`validate/` checks barcodes and `benchmark/` times them. The modules here serve both.
"""
