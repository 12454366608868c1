"""Pictures and sliders."""

from . import plot
from .sliders import explore

__all__ = ["explore", "plot"]
