"""Helpers that tests in several folders share."""

from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


def shared_data(name):
    """A public data set that is kept beside the checkout; the test is skipped without it."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"../shared/data/{name} is absent")
    return path
