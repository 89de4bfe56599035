"""Cross-validation and benchmarks against other libraries. This package is not installed.

`python -m compare.validate` checks barcodes, and `python -m compare.benchmark` times them.
"""
