"""ripser.py's interface on the mvss_tda engine: `from mvss_ripser import ripser`."""

from mvss_common.standin import StandIn
from mvss_ripser._correlation import correlation_to_distance
from mvss_ripser._images import lower_star_img
from mvss_ripser.ripser import Rips, ripser
from mvss_tda import __version__

__all__ = [
    "Rips",
    "__version__",
    "correlation_to_distance",
    "install",
    "lower_star_img",
    "ripser",
    "uninstall",
]

_stand_in = StandIn(__name__)
install, uninstall = _stand_in.install, _stand_in.uninstall
