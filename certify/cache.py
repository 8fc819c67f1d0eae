"""Where certify keeps what it can make again: compiled predicates, the Coq library, an unpacked Gappa."""

import os
from pathlib import Path

__all__ = ["cache_folder"]


def cache_folder() -> Path:
    """The folder may not exist yet. scripts/certify follows the same rule."""
    if chosen := os.environ.get("CERTIFY_CACHE"):
        return Path(chosen).absolute()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").absolute() / "certify"
