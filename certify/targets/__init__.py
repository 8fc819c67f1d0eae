"""One small printer for each language. A printer knows no error analysis."""

import importlib
from collections.abc import Sequence

from certify.program.routines import Program

__all__ = ["render"]


def render(program: Program, language: str, banner: Sequence[str] = ()) -> dict[str, str]:
    """The files for one language, by name. `banner` is plain text for their opening comment."""
    files: dict[str, str] = importlib.import_module(f"certify.targets.{language}").render(program, banner)
    return files
