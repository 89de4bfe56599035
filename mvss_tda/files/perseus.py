"""Perseus's images: the number of axes, their sizes, then the pixels. They look like a column."""

import math
import re

from mvss_tda.files.remarks import remark
from mvss_tda.files.source import Source

_AXES = re.compile(r"\s*[1-9]\s*")
_SIZE = re.compile(r"-?[1-9]\d{0,9}")  # a negative one is periodic


def is_perseus(source: Source) -> bool:
    """Whether the sizes fit the pixels exactly, and the caller has named no other format."""
    texts = source.lines.texts
    if source.format not in (None, "point-cloud") or not _AXES.fullmatch(texts[0]):
        return False
    axes = int(texts[0])
    sizes = [text.strip() for text in texts[1 : axes + 1]]
    if len(sizes) < axes or not all(map(_SIZE.fullmatch, sizes)):
        return False
    promised = abs(math.prod(map(int, sizes)))
    held = sum(len(text.split()) for text in texts) - axes - 1
    if held == promised and source.format is None:
        return True
    if promised >= 8 and promised < 2 * held < 3 * promised:
        remark(
            f"the file starts like a Perseus image of {promised:,} pixels, and {held:,} numbers "
            "follow; took it for a table"
        )
    return False
