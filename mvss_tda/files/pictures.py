"""PNG and the like through Pillow, and TIFF through tifffile. Frames and pages make a stack."""

import io
import logging
import math
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from mvss_tda.files.dataset import Dataset
from mvss_tda.files.images import as_image, colour_names, numbered, one_channel
from mvss_tda.files.libraries import library, parsing
from mvss_tda.files.packed import check_unpacked
from mvss_tda.files.source import Source

_PLAIN_MODES = ("1", "L", "I", "F", "I;16", "I;16B", "I;16L", "LA", "RGB", "RGBA")
_PNG_DEPTH, _PNG_COLOUR = 24, 25  # bytes of its header


def read_picture(source: Source) -> Dataset:
    content = source.content
    is_png = content.startswith(b"\x89PNG") and len(content) > _PNG_COLOUR
    if is_png and content[_PNG_DEPTH] == 16 and content[_PNG_COLOUR]:
        raise ValueError("only 8 of this colour PNG's 16 bits can be read; save it as grey or TIFF")
    return as_image(_through_pillow(source, "image"))


def read_tiff(source: Source) -> Dataset:
    tifffile = library("tifffile", "TIFF")
    with _parsing_tiff():
        series = tifffile.TiffFile(io.BytesIO(source.content)).series
        kinds, page = {(one.shape, one.dtype) for one in series}, series[0].keyframe
    # Pages that were written one at a time come as a series each.
    if len(kinds) > 1 or source.key is not None or (len(series) > 1 and series[0].kind == "ome"):
        series = [series[int(source.choose(numbered(len(series)), "series"))]]
        page = series[0].keyframe
    check_unpacked(sum(one.nbytes for one in series), source)
    if page.compression not in tifffile.TIFF.DECOMPRESSORS:
        return as_image(_without_codec(source, series))
    with _parsing_tiff():
        arrays = [one.asarray() for one in series]
    pixels = arrays[0] if len(arrays) == 1 else np.stack(arrays)
    axes = [k - len(series[0].axes) for k, axis in enumerate(series[0].axes) if axis in "CS"]
    pixels = np.moveaxis(pixels, axes, range(-len(axes), 0))
    pixels = pixels.reshape(*pixels.shape[: pixels.ndim - len(axes)], -1)
    count = pixels.shape[-1]
    is_colour = count == 1 or (page.photometric.name == "RGB" and count == page.samplesperpixel)
    names = colour_names(count) if is_colour else numbered(count)
    return as_image(one_channel(pixels, names, source))


def _without_codec(source: Source, series: list[Any]) -> np.ndarray:
    """Pillow knows LZW, but neither all types of pixel nor what the pages mean."""
    first, pixels = series[0], None
    if first.dtype.str[1:] in ("b1", "u1", "u2", "f4") and "C" not in first.axes:
        shape = [n for n, axis in zip(first.shape, first.axes, strict=True) if axis != "S"]
        shape = shape if len(series) == 1 else [len(series), *shape]
        if "S" not in first.axes or first.dtype.itemsize == 1:
            pixels = _through_pillow(source, "TIFF")
    if pixels is None or pixels.size != math.prod(shape):
        raise ImportError("this TIFF file's compression needs: pip install imagecodecs")
    return pixels.reshape(shape)


def _through_pillow(source: Source, kind: str) -> np.ndarray:
    pillow = library("PIL.Image", kind)
    with parsing(kind), warnings.catch_warnings():
        warnings.simplefilter("ignore", pillow.DecompressionBombWarning)  # the size is checked next
        picture = pillow.open(io.BytesIO(source.content))
        count = 1 if picture.format == "MPO" else getattr(picture, "n_frames", 1)
    check_unpacked(count * math.prod(picture.size) * len(picture.getbands()), source)
    with parsing(kind):
        frames = [_frame(picture, k) for k in range(count)]
        pixels = np.stack(frames) if count > 1 else frames[0]
    return one_channel(pixels, colour_names(pixels.shape[-1]), source)


def _frame(picture: Any, number: int) -> np.ndarray:
    picture.seek(number)
    is_plain = picture.mode in _PLAIN_MODES and picture.format != "GIF"
    pixels = np.asarray(picture if is_plain else picture.convert("RGBA"))
    return np.atleast_3d(pixels != 0 if picture.mode == "1" else pixels)


@contextmanager
def _parsing_tiff() -> Iterator[None]:
    """Of a stack that is cut short, tifffile returns the first pages, and only logs the fault."""

    def refuse(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.ERROR and record.thread == thread:
            faults.append(record.getMessage())
        return record.thread != thread

    faults: list[str] = []
    logger, thread = logging.getLogger("tifffile"), threading.get_ident()
    logger.addFilter(refuse)
    try:
        with parsing("TIFF"):
            yield
            if faults:
                raise OSError(faults[0])
    finally:
        logger.removeFilter(refuse)
