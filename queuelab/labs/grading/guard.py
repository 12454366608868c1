"""Inside a kernel: make every random source repeatable, and undo patches to the checks."""

import importlib
import pkgutil
import random
import sys
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

_entropy = random.Random(0)


def seed_everything(seed: int) -> None:
    """Seed the global streams, and the streams that will be made without a seed."""
    _entropy.seed(seed)
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002 - students do use the legacy stream


def replace_entropy() -> None:
    """Have default_rng(), random.Random() and random.seed() draw on seed_everything's seed."""
    original = random.Random.seed

    def seed(self: random.Random, a: Any = None, version: int = 2) -> None:
        original(self, _entropy.getrandbits(128) if a is None else a, version)

    setattr(random.Random, "seed", seed)  # noqa: B010
    vars(random)["seed"] = vars(random)["_inst"].seed
    # Every unseeded NumPy generator gets its entropy from this one name.
    vars(np.random.bit_generator)["randbits"] = _entropy.getrandbits


# What an instructor's plain asserts are likely to lean on.
_LIBRARIES = ("builtins", "math", "random", "numpy", "numpy.random", "numpy.testing")


def import_checks() -> None:
    """Load all that a check may use, since only what is loaded can be put back later."""
    checks = importlib.import_module("queuelab.labs.checks")
    for found in pkgutil.walk_packages(checks.__path__, "queuelab.labs.checks."):
        importlib.import_module(found.name)
    for name in (*_LIBRARIES, "queuelab.theory", "queuelab.simulation"):
        importlib.import_module(name)


class Snapshot:
    """The state of queuelab's modules, classes and functions before any student's code ran."""

    def __init__(self) -> None:
        import_checks()
        ours = [name for name in sys.modules if name.split(".")[0] == "queuelab"]
        self.modules = {name: sys.modules[name] for name in (*ours, *_LIBRARIES)}
        self.contents: list[tuple[Any, dict[str, Any], bool]] = [
            (module, dict(vars(module)), name in ours) for name, module in self.modules.items()
        ]
        self.functions: list[tuple[FunctionType, Any]] = []
        for name in ours:
            for value in vars(sys.modules[name]).values():
                if isinstance(value, type) and value.__module__ == name:
                    self.contents.append((value, dict(vars(value)), True))
                elif isinstance(value, FunctionType):
                    self.functions.append((value, value.__code__))
        self.builtins = dict(vars(sys.modules["builtins"]))
        self.recursion_limit = sys.getrecursionlimit()

    def restore(self) -> None:
        self.modules["builtins"].__dict__.update(self.builtins)  # first: the rest needs them
        sys.setrecursionlimit(self.recursion_limit)
        sys.modules.update(self.modules)
        for owner, saved, ours in self.contents:
            now = dict(vars(owner))
            for name, value in saved.items():
                if name not in now or now[name] is not value:
                    setattr(owner, name, value)
            # A new name can hide a lazy or an inherited one, as `ql.check = ...` does.
            for name in now.keys() - saved.keys() if ours else ():
                if not (isinstance(now[name], ModuleType) and name in now[name].__name__):
                    delattr(owner, name)
        for function, code in self.functions:
            function.__code__ = code
