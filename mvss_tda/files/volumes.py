"""Scientific volumes: NIfTI through nibabel, MRC through mrcfile, and DIPHA's images."""

import io
import math
import struct

import numpy as np

from mvss_tda.files.binary import check_size
from mvss_tda.files.dataset import Dataset
from mvss_tda.files.images import as_image, colour_names, one_channel
from mvss_tda.files.libraries import library, parsing
from mvss_tda.files.source import Source

_DIPHA_HEADER = struct.Struct("<16xqq")  # after the magic and the kind: pixels, axes


def read_nifti(source: Source) -> Dataset:
    """The header's slope and intercept are applied. Trailing axes of one pixel are dropped."""
    nibabel, content = library("nibabel", "NIfTI"), source.content
    if b"ni" in (content[4:6], content[344:346]):
        raise ValueError("this is the header of a NIfTI pair; save the two as one .nii file")
    kind = nibabel.Nifti2Image if content[4:7] == b"n+2" else nibabel.Nifti1Image
    with parsing("NIfTI"):
        stored = kind.from_bytes(content).dataobj
    size = math.prod(stored.shape) * stored.dtype.itemsize
    check_size(min(max(len(content) - stored.offset, 0), size), size, stored.shape)
    with parsing("NIfTI"):
        pixels = np.asarray(stored)
    while pixels.ndim > 1 and pixels.shape[-1] == 1:
        pixels = pixels[..., 0]
    fields = [pixels[name] for name in pixels.dtype.names or ()]
    channels = np.stack(fields, axis=-1) if fields else pixels[..., None]
    return as_image(one_channel(channels, colour_names(channels.shape[-1]), source))


def read_mrc(source: Source) -> Dataset:
    interpreter, stream = library("mrcfile.mrcinterpreter", "MRC").MrcInterpreter, io.BytesIO
    utils = library("mrcfile.utils", "MRC")
    with parsing("MRC"):
        header = interpreter(stream(source.content), header_only=True).header
        shape, dtype = utils.data_shape_from_header(header), utils.data_dtype_from_header(header)
    size, held = math.prod(shape) * dtype.itemsize, len(source.content) - 1024 - int(header.nsymbt)
    check_size(min(held, size), size, shape)
    with parsing("MRC"):
        pixels = interpreter(stream(source.content)).data
    return as_image(pixels)


def read_dipha_image(source: Source) -> Dataset:
    """The first axis runs fastest."""
    content = source.content
    with parsing("DIPHA"):
        count, ndim = _DIPHA_HEADER.unpack_from(content)
    if not 1 <= ndim <= 4:
        raise ValueError(f"an image has 1 to 4 axes, but the header promises {ndim}")
    with parsing("DIPHA"):
        shape = struct.unpack_from(f"<{ndim}q", content, _DIPHA_HEADER.size)
    if min(shape) < 1 or math.prod(shape) != count:
        raise ValueError(f"the header promises {count:,} pixels, and the shape {shape}")
    offset = _DIPHA_HEADER.size + 8 * ndim
    check_size(len(content) - offset, 8 * count, shape)
    return as_image(np.ndarray(shape, "<f8", content, offset, order="F"))
