"""The pictures that lessons share, as `ql.plot`. Each draws on `ax`, or on the current axes.

Simulation is `SIMULATION` blue, in bars, steps and round dots. Theory is `THEORY` orange, in
dashed lines and diamonds. `ACCENT` marks the thing to look at, and `MUTED` is for guides.
"""

from .charts import bars, cdf, estimates, histogram, path, pmf
from .diagrams import state_diagram, waiting_line
from .look import ACCENT, MUTED, SIMULATION, THEORY, legend, style

__all__ = [
    "ACCENT",
    "MUTED",
    "SIMULATION",
    "THEORY",
    "bars",
    "cdf",
    "estimates",
    "histogram",
    "legend",
    "path",
    "pmf",
    "state_diagram",
    "style",
    "waiting_line",
]
