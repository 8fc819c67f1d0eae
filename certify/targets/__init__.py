"""One folder for each language, with its printer, its runtime and its descriptor, `LANGUAGE`."""

import importlib
import pkgutil
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from certify.errors import BadInput

if TYPE_CHECKING:
    from certify.program.features import Feature
    from certify.program.functions import Program
    from certify.program.options import Options
    from certify.targets.shared.language import Language

__all__ = ["LANGUAGES", "check_options", "code_suffixes", "features_of", "language", "render"]

LANGUAGES = tuple(
    each.name for each in pkgutil.iter_modules(__path__) if each.ispkg and each.name != "shared"
)


def language(name: str) -> "Language":
    if name not in LANGUAGES:
        raise BadInput(f"there is no language {name!r}; there are {', '.join(LANGUAGES)}")
    descriptor: Language = importlib.import_module(f"certify.targets.{name}").LANGUAGE
    return descriptor


def features_of(names: Iterable[str]) -> set["Feature"]:
    """Those that any of these languages has."""
    return {feature for name in names for feature in language(name).features}


def check_options(options: "Options") -> None:
    """Refuses a language that there is not, and a package that one of them cannot have."""
    rules = [each.packages for each in map(language, options.languages) if each.packages]
    if options.package is not None and not rules:
        raise BadInput(f"--package is for {', '.join(each for each in LANGUAGES if language(each).packages)}")
    for each in rules:
        each.chosen(options)


def code_suffixes() -> tuple[str, ...]:
    return tuple(suffix for name in LANGUAGES for suffix in language(name).suffixes)


def render(program: "Program", name: str, banner: Sequence[str] = ()) -> dict[str, str]:
    """The files for one language, by name. `banner` is plain text for their opening comment."""
    from certify.program.adapting import adapted
    from certify.program.features import Feature

    chosen = language(name)
    if program.options.constructed and Feature.CONSTRUCTED_POINTS not in chosen.features:
        able = [each for each in LANGUAGES if Feature.CONSTRUCTED_POINTS in language(each).features]
        raise BadInput(f"the language {name} has no constructed points; {', '.join(able)} have them")
    return chosen.render(adapted(program, chosen.features), banner)
