"""Reading people's files. `reader.py` runs the steps in order, and is the place to start."""

from .reader import read_trace
from .trace import Trace

__all__ = ["Trace", "read_trace"]
