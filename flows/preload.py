"""Loads the heavy libraries ahead of a run."""

import gc
from importlib import import_module


def load_libraries() -> None:
    """Imports now what the steps would import on first use."""
    for module in (".graph", "..report.page", "pandera.pandas", "lifelines"):
        import_module(module, __package__)
    gc.freeze()  # so that no later collection walks them
