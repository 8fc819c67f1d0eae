"""What the parts of a program are called in C."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from certify.errors import BadInput
from certify.graph.definition import Argument
from certify.graph.names import RESERVED, Namer
from certify.graph.nodes import Node
from certify.program.routines import Function, Input, Program
from certify.program.statements import Declare, Let, flattened
from certify.targets.c.caches import Caches
from certify.targets.c.layout import listed, literal

CACHE = "cfy_cache"
ELEMENT_TYPES = {"float64": "double", "float32": "float", "int32": "int32_t", "int64": "int64_t"}
_CONVERSIONS = {"float64": "", "float32": "cfy2_from_float", "int32": "cfy2_from_int"}
_FROM_STANDARD_HEADERS = re.compile(
    r"(U?INT\w*|SIZE|PTRDIFF|WCHAR|WINT|SIG_ATOMIC)_(MAX|MIN|WIDTH)|(FLT|L?DBL)_[A-Z_0-9]+|DECIMAL_DIG"
)


def refuse(program: Program, cause: str) -> BadInput:
    place = program.definition.place
    return BadInput(f"{place}: {cause}" if place else cause)


def is_reserved(name: str) -> bool:
    return name in RESERVED["c"] or bool(_FROM_STANDARD_HEADERS.fullmatch(name))


def _without_macros(program: Program) -> Program:
    """The same program, with no argument named as a platform's macro may be."""
    staging, arguments = program.staging, program.definition.arguments
    functions = [program.main, program.filter, *program.routines.values(), staging and staging.apply]
    bodies = [each.body for each in functions if isinstance(each, Function)]
    bodies += [each.lets for each in staging.bindings] if staging else []
    declared = [each.name for body in bodies for each in flattened(body) if isinstance(each, Let | Declare)]
    namer = Namer([*declared, *(each.name for each in arguments)])
    renamed = {each: replace(each, name=namer.unlike_macros(each.name)) for each in arguments}
    return replace(
        program,
        definition=replace(program.definition, arguments=tuple(renamed.values())),
        inputs=tuple(replace(each, argument=renamed[each.argument]) for each in program.inputs),
    )


class Names:
    def __init__(self, program: Program) -> None:
        for each in program.definition.arguments:
            if is_reserved(each.name):
                raise refuse(program, f"the argument name {each.name!r} is reserved in C and C++: rename it")
        self.program = program = _without_macros(program)
        self.caches = Caches(program)
        self.arguments = program.definition.arguments
        self.element = ELEMENT_TYPES[program.options.input_type]

    def public(self, suffix: str = "") -> str:
        return f"certify_{self.program.name}" + (f"_{suffix}" if suffix else "")

    def private(self, name: str) -> str:
        return f"cfy_{self.program.name}_{name}"

    def namer(self, taken: Iterable[str] = ()) -> Namer:
        return Namer([*taken, *(each.name for each in self.arguments)])

    def constant(self, node: Node) -> str:
        return self.private(node.name) if node.name else literal(node.number)

    def conversion(self, source: Input) -> str:
        """The runtime's function that makes a double of this input. A double needs none."""
        return _CONVERSIONS.get(self.program.options.input_type, f"cfy2_{source.part}_part")

    def parameters(self, arguments: Iterable[Argument]) -> list[str]:
        return [
            f"const {self.element} *{each.name}" if each.dimension else f"{self.element} {each.name}"
            for each in arguments
        ]

    def detached(self, arguments: Sequence[Argument]) -> list[str]:
        """Opens a public function. Once inlined, it must still see exactly the numbers that were passed."""
        steps = [
            f"CFY2_OPAQUE({each.name})" if each.dimension else f"{each.name} = cfy2_pin({each.name})"
            for each in arguments
            if each.dimension or self.element == "double"
        ]
        return listed("", steps, ";", separator=";") if steps else []
