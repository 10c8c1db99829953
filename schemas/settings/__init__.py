"""The settings in fieldready.toml."""

from .loading import load_settings
from .workspace import CohortSettings, Settings

__all__ = ["CohortSettings", "Settings", "load_settings"]
