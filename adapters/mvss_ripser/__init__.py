"""ripser.py's interface on the mvss_tda engine: `from mvss_ripser import ripser`."""

from mvss_ripser._correlation import correlation_to_distance
from mvss_ripser._images import lower_star_img
from mvss_ripser.ripser import Rips, ripser
from mvss_tda import __version__

__all__ = ["Rips", "__version__", "correlation_to_distance", "lower_star_img", "ripser"]
