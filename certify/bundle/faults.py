"""What is known to be wrong with the code of earlier formats. None of it is a fault of their proofs."""

from collections.abc import Callable
from dataclasses import dataclass

from certify.bundle.archived import OldBundle
from certify.graph.names import may_be_macro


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


def _rust_has(*words: str) -> Callable[[OldBundle], bool]:
    return lambda bundle: any(word in bundle.files[f"{bundle.name}.rs"] for word in words)


def _has_macro_name(bundle: OldBundle) -> bool:
    """Of the names with capitals only `I` counts, as most of the others are no macro anywhere."""
    definition = bundle.certificate["definition"]
    names = [each["name"] for each in definition["arguments"]]
    names += [node.partition(" as ")[2] for node in definition["decision"]["nodes"]]
    return any(may_be_macro(name) and (name.islower() or name == "I") for name in names)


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
    Fault(
        1,
        (".h", ".hpp"),
        _has_macro_name,
        "may not compile after a header of the platform, as it uses the name of a macro",
    ),
    Fault(1, (".rs",), _rust_has("::try_from("), "does not build in a crate of edition 2018"),
    Fault(1, (".rs",), _rust_has("unsafe {"), "does not build under #![forbid(unsafe_code)]"),
)


def warnings_about(bundle: OldBundle) -> tuple[str, ...]:
    found = []
    for fault in FAULTS:
        files = [file for suffix in fault.suffixes for file in bundle.files_ending(suffix)]
        if fault.format == bundle.format and files and fault.affects(bundle):
            found.append(f"{', '.join(files)} {fault.effect}")
    return tuple(found)
