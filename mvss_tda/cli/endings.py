"""The formats of the output, and what an ending asks for. This module imports nothing heavy."""

from pathlib import PurePath
from typing import NamedTuple

from mvss_tda.files.formats import TABLE

OUTPUT_FORMATS = ("summary", "ripser", "pers", "csv", "tsv", "json", "npy", "npz")
BINARY = ("npy", "npz")

_BY_ENDING = {f".{format}": format for format in OUTPUT_FORMATS[2:]}
_COMPRESSORS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
# Endings that promise something else. Any other, such as .txt or .out, promises no more than text.
_FOREIGN = {
    *(ending for format in TABLE for ending in format.endings.split()),
    *(".pdf", ".svg", ".eps", ".doc", ".docx", ".xml", ".yaml", ".yml", ".toml", ".jsonl"),
    *(".ndjson", ".feather", ".arrow", ".pq", ".orc", ".hdf", ".nc", ".zarr", ".db", ".sqlite"),
    *(".rds", ".rda", ".rdata", ".jld2", ".pt", ".joblib", ".bin", ".7z", ".rar", ".lz4"),
} - {*_BY_ENDING, *_COMPRESSORS}


class Target(NamedTuple):
    format: str
    compressor: str | None = None  # a module of the standard library


def target_for(output: str | None, named: str | None) -> Target:
    """Whoever asks for an output wants every bar. A named format beats only an ending of text."""
    if output is None:
        return Target(named or "summary")
    path = PurePath(output.lower())
    compressor = _COMPRESSORS.get(path.suffix)
    ending = PurePath(path.stem).suffix if compressor else path.suffix
    if ending in _FOREIGN or ending in _COMPRESSORS:
        raise ValueError(
            f"--output cannot write a {ending} file. End the name in "
            f"{', '.join(_BY_ENDING)}, or .txt for Ripser's text"
        )
    implied = _BY_ENDING.get(ending)
    if named and implied and named != implied and {named, implied} & {*BINARY}:
        raise ValueError(f"--output-format {named} does not fit a name that ends in {ending}")
    return Target(named or implied or "ripser", compressor)
