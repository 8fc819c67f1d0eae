"""What the printers of Java, C# and Go share: a program of single numbers, and names in camel case."""

import re
from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import ClassVar

from certify.program.expressions import Expression, Literal, Operation, Type, Variable
from certify.program.features import Feature
from certify.program.functions import Program
from certify.program.scalars import returning_its_number, without_points
from certify.program.splitting import in_short_functions
from certify.program.statements import OnIntegers
from certify.program.words import in_single_words
from certify.targets.shared.layout import Lines
from certify.targets.shared.printer import Printer
from certify.targets.shared.spelling import LOOSEST, TIGHTEST, UNARY, USUAL_OPERATIONS

FEATURES = frozenset({Feature.WORDS, Feature.SLOW_MAXIMUM, Feature.SLOW_CALLS})
_SYMBOLS = {"add": "+", "sub": "-", "mul": "*"}
SCALAR_OPERATIONS = {
    **{name: form for name, form in USUAL_OPERATIONS.items() if not name.startswith("big.")},
    **{
        f"{kind}{name}": f"{{}} {x} {{}}"
        for kind in ("count.", "word.wrapping_")
        for name, x in _SYMBOLS.items()
    },
}
# These bind differently in each language, so they always stand in brackets.
_BITWISE = {"word.or": " | ", "word.and": " & "}


def camel(name: str) -> str:
    """An underscore between two digits stays, as they would run together."""
    return re.sub(r"(?<!\d)_+(\d)|_+([A-Za-z])", lambda found: found[1] or found[2].upper(), name).rstrip("_")


def pascal(name: str) -> str:
    return name[0].upper() + camel(name)[1:]


def lower_camel(name: str) -> str:
    return name[0].lower() + camel(name)[1:]


class ScalarPrinter(Printer):
    """A variable with a reserved name gets a suffix, so only a predicate's own name can be refused."""

    keywords = frozenset[str]()
    operations: ClassVar[Mapping[str, str]] = SCALAR_OPERATIONS
    # The type of a coordinate, for each input type.
    elements: ClassVar[Mapping[str, str]]

    def __init__(self, program: Program, taken: Sequence[str] = ()) -> None:
        self.program, self.type_name = program, pascal(program.name)
        self.check_stages()
        program = in_short_functions(returning_its_number(in_single_words(without_points(program))))
        super().__init__(program, [self.type_name, *taken])

    def check_names(self) -> None:
        pass

    def refuse_name(self, spelled: str, reserved: Iterable[str]) -> None:
        if spelled in reserved:
            raise self.refusal(
                f"{spelled!r} is reserved in {self.title}, so {self.program.name!r} cannot name a predicate"
            )

    def local(self, name: str) -> str:
        stem, mark, _ = name.partition("#")
        return self.namer.numbered(stem) if mark else self.namer.fresh(name)

    def runtime_name(self, operation: str) -> str:
        return camel(super().runtime_name(operation))

    def type_of(self, variable: Variable) -> str:
        given = self.elements[self.program.options.input_type]
        return given if variable.type is Type.GIVEN else self.types[variable.type]

    def spelled(self, value: Expression) -> tuple[str, int]:
        match value:
            case Operation(name, operands) if name in _BITWISE:
                return _BITWISE[name].join(self.expression(each, UNARY) for each in operands), LOOSEST
            case Operation("word.shift", (word,), (bits,)):
                return f"{self.expression(word, UNARY)} >> {bits}", LOOSEST
            # Against a constant, a branch nearly always goes one way, and so is cheap.
            case Operation("double.max" | "double.min" as name, (x, Literal() as bound)):
                name = "at_least" if name == "double.max" else "at_most"
                return self.call_runtime(name, self.expression(x), self.expression(bound)), TIGHTEST
        return super().spelled(value)

    def result(self, value: Expression) -> str:
        if self.role != "private" and self.result_size and not self.gives_point:
            return self.call_runtime("number", self.expression(value))
        return super().result(value)

    def constructed(self, status: str, values: str) -> str:
        return self.call_runtime("constructed", status, values)

    def on_integers(self, statement: OnIntegers) -> Lines:
        integers, (tier,) = self.local("integers"), statement.tiers
        self.names |= {each: f"{integers}[{at}]" for at, each in enumerate(statement.integers)}
        scaled = self.call_runtime("integers", self.listed(statement.inputs))
        return self.if_present(integers, scaled, self.block(tier.body))

    @abstractmethod
    def if_present(self, integers: str, value: str, body: Lines) -> Lines:
        """Names an array of big integers, and runs `body` unless it is null."""
