"""What is known to be wrong with the code of earlier formats. None of it is a fault of their proofs."""

from collections.abc import Callable
from dataclasses import dataclass

from certify.bundle.archived import OldBundle


@dataclass(frozen=True)
class Fault:
    """It is in the files of `format` that have one of the `suffixes`, of a bundle that it `affects`."""

    format: int
    suffixes: tuple[str, ...]
    affects: Callable[[OldBundle], bool]
    effect: str


def _takes_floats(bundle: OldBundle) -> bool:
    return bundle.certificate["options"]["input_type"] in ("float64", "float32")


def _has_filter(bundle: OldBundle) -> bool:
    return bool(bundle.statements)


FAULTS = (
    Fault(
        1,
        (".h", ".hpp", ".rs"),
        _takes_floats,
        "can give a wrong sign for a subnormal input when denormals-are-zero is on, under compilers "
        "as new as Clang 21 and rustc 1.95",
    ),
    Fault(
        1,
        (".h", ".hpp"),
        lambda bundle: _takes_floats(bundle) and _has_filter(bundle),
        "can give a wrong sign when a compiler without __GNUC__, such as clang-cl, fuses the caller's "
        "products into a filter",
    ),
    Fault(
        1,
        (".h", ".hpp"),
        _has_filter,
        "can give a wrong sign under -funsafe-math-optimizations with Clang 13 for wasm32",
    ),
)


def warnings_about(bundle: OldBundle) -> tuple[str, ...]:
    found = []
    for fault in FAULTS:
        files = [file for suffix in fault.suffixes for file in bundle.files_ending(suffix)]
        if fault.format == bundle.format and files and fault.affects(bundle):
            found.append(f"{', '.join(files)} {fault.effect}")
    return tuple(found)
