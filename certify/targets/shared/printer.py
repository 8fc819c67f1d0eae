"""Statements and functions, as every printer lays them out."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import ClassVar, Literal

from certify.errors import BadInput
from certify.program import expressions
from certify.program.expressions import Expression, Operation, Type, Variable, op
from certify.program.functions import Entry, Function, Program
from certify.program.statements import (
    UNKNOWN,
    Assign,
    Decided,
    Do,
    If,
    Let,
    OnIntegers,
    Reserve,
    Return,
    Statement,
    Store,
    flattened,
)
from certify.targets.shared.layout import Lines, indented, paragraphs, wrapped
from certify.targets.shared.opening import contract, opening
from certify.targets.shared.spelling import Spelling
from certify.targets.shared.text import comment, text_lines

# A private function returns small integers. A public one returns what users of the language expect.
Role = Literal["private", "main", "filter", "staged"]
DOC_WIDTH = 106
LATER_STAGES = "The later stages, which run only where a first filter is unsure."
RUNTIME = "The runtime: written by hand, and the same for every predicate."
BRACES = {
    "assign": "{} = {};",
    "do": "{};",
    "store": "{}[{}] = {};",
    "return": "return {};",
    "if": "if ({}) {{",
    "else if": "}} else if ({}) {{",
    "else": "} else {",
    "end": "}",
}


def _collapsed(branch: If) -> If:
    """Two conditions on one block are printed as one, as linters ask."""
    match branch:
        case If(outer, (If(inner, then, ()),), ()):
            return _collapsed(If(op("truth.all", outer, inner), then))
    return branch


class Printer(Spelling, ABC):
    """The default statements suit languages with an early return."""

    indent: ClassVar[int] = 4
    comment_marks: ClassVar[tuple[str, str]] = ("//", "")
    # A format for each form of statement, in which `type` is a variable's. These are optional: "last" is a
    # return that ends its function, "short if" has one short statement, and "decided" marks a stage.
    syntax: ClassVar[Mapping[str, str]]
    types: ClassVar[Mapping[Type, str]] = {}
    # The docs' words for a sign, for no sign, for a filter's doubt and for a constructed point.
    words: ClassVar[tuple[str, str, str, str]]
    # The runtime's function that turns a small integer into a filter's result.
    filter_answer: ClassVar[str] = "answer"

    def __init__(self, program: Program, taken: Sequence[str] = ()) -> None:
        super().__init__(program, taken)
        self.role: Role = "private"
        self.check_stages()

    def check_stages(self) -> None:
        statements = flattened(each for function in self.program.functions for each in function.body)
        if any(isinstance(each, Reserve) and each.variable.type not in self.types for each in statements):
            raise BadInput(f"{self.title} cannot run the stage adaptive; use integer in its place")

    def comment(self, text: str | Sequence[str]) -> Lines:
        return comment(text, *self.comment_marks, width=DOC_WIDTH + 6)

    def heading(self, text: str) -> Lines:
        return self.comment(f"---- {text} ".ljust(DOC_WIDTH - 6, "-"))

    @property
    def promise(self) -> str:
        signs, none, _, point = self.words
        result = self.program.definition.result
        return contract(
            self.program, (point if result.dimension else "one number") if result else signs, none
        )

    def opening(self, banner: Sequence[str]) -> Lines:
        return self.comment(opening(self.program, banner, self.promise))

    def public_name(self, entry: Entry) -> str:
        return self.program.name + ("" if entry.role == "main" else f"_{entry.role}")

    def doc(self, entry: Entry) -> Lines:
        if entry.role == "filter":
            said = f"The first stage alone. Gives the exact sign, or {self.words[2]} if unsure."
            return text_lines(said, DOC_WIDTH)
        groups = ", then ".join(
            f"({', '.join(self.arguments[x.name] for x in each.arguments)})" for each in entry.groups
        )
        staged = f"The arguments arrive in groups: {groups}. Work on a group is done once, when it arrives."
        said_of_all = [self.program.definition.doc, self.promise, staged * (entry.role == "staged")]
        return text_lines(paragraphs([each] for each in said_of_all if each), DOC_WIDTH)

    def start_entry(self, entry: Entry) -> None:
        self.start_function(each for group in entry.groups for each in group.parameters)
        self.role = entry.role

    def functions(self, early: bool | None = None) -> list[Lines]:
        """Each after those that it calls."""
        printed = []
        for each in self.program.functions:
            if early in (None, each.early):
                self.start_function(each.parameters)
                self.role = "private"
                printed.append(self.function(each))
        return printed

    def sections(self, entries: Sequence[Lines]) -> list[Lines]:
        """From the public functions inwards, for a language in which order does not matter."""
        first, later = (self.functions(early)[::-1] for early in (True, False))
        return [*entries, *first, *([self.heading(LATER_STAGES)] if later else []), *later]

    def constants(self) -> Lines:
        """Those that the code so far uses, each below its exact value and its proofs."""
        proofs = {each.symbol: each.proofs for each in self.program.constants}
        lines = []
        for name, value in self.constants_used.items():
            backing = f", proved by {', '.join(proofs[value.name])}" if proofs.get(value.name) else ""
            lines += [
                *self.comment(float(value.number).hex() + backing),
                self.constant(name, float(value.number)),
            ]
        return lines

    def line(self, form: str, *fields: str, type: str = "") -> Lines:
        return wrapped(self.syntax[form].format(*fields, type=type))

    def block(self, body: Sequence[Statement], is_last: bool = True) -> Lines:
        """`is_last` says that the function ends with this block."""
        return [
            line
            for at, each in enumerate(body, 1)
            for line in self.statement(each, is_last and at == len(body))
        ]

    def let(self, variable: Variable, value: Expression, mutable: bool) -> Lines:
        is_spread = self.is_flat and isinstance(value, Operation) and value.name == "point.of"
        values = list(
            map(self.expression, value.operands if is_spread and isinstance(value, Operation) else [value])
        )
        kind = self.types.get(Type.DOUBLE if is_spread else variable.type, "")
        pairs = zip(self.parts(variable), values, strict=True)
        return [
            line for pair in pairs for line in self.line("mutable" if mutable else "let", *pair, type=kind)
        ]

    def statement(self, statement: Statement, is_last: bool) -> Lines:
        match statement:
            case Let(variable, value, mutable):
                return self.let(variable, value, mutable)
            case Assign(variable, value):
                return self.line("assign", self.name(variable), self.expression(value))
            case Return(value):
                return self.line(
                    "last" if is_last and "last" in self.syntax else "return", self.result(value)
                )
            case If():
                return self.branches(statement, is_last)
            case Do(value):
                return self.line("do", self.expression(value))
            case Store(result, axis, value):
                return self.line("store", self.name(result), str(axis), self.expression(value))
            case Reserve(variable, cells):
                return self.line("reserve", self.name(variable), str(cells), type=self.types[variable.type])
            case OnIntegers():
                return self.on_integers(statement)
        return (
            self.line("decided", statement.label)
            if isinstance(statement, Decided) and "decided" in self.syntax
            else []
        )

    def branches(self, statement: If, is_last: bool) -> Lines:
        lines: Lines = []
        rest: Sequence[Statement] = (statement,)
        while len(rest) == 1 and isinstance(arm := rest[0], If):
            arm = _collapsed(arm)
            condition = self.expression(arm.condition)
            then, rest = self.block(arm.then, is_last), arm.otherwise
            if (
                "short if" in self.syntax
                and not lines
                and not rest
                and len(then) == 1
                and len(condition + then[0]) < 90
            ):
                return self.line("short if", condition, then[0])
            lines += self.line("else if" if lines else "if", condition) + indented(then, self.indent)
        if rest:
            lines += [self.syntax["else"], *indented(self.block(rest, is_last), self.indent)]
        return lines + self.syntax["end"].split()

    def result(self, value: Expression) -> str:
        if self.role == "private":
            return self.expression(value)
        if result := self.program.entries[0].result:
            return self.constructed(self.expression(value), self.name(result))
        match value:
            case expressions.Literal(number):
                return self.answer(None if number == UNKNOWN else int(number))
            case Operation("double.sign", (number,)):
                return self.signed_choice(number, self.answer(1), self.answer(-1))
        return self.call_runtime(
            self.filter_answer if self.role == "filter" else "answer", self.expression(value)
        )

    @property
    def result_size(self) -> int:
        result = self.program.definition.result
        return result.size if result else 0

    @property
    def gives_point(self) -> bool:
        return bool(self.program.definition.result and self.program.definition.result.dimension)

    @abstractmethod
    def answer(self, sign: int | None) -> str:
        """What a public function returns for a known sign, or for none."""

    @abstractmethod
    def constructed(self, status: str, values: str) -> str:
        """What a public function returns, once the call `status` has filled `values`."""

    @abstractmethod
    def constant(self, name: str, value: float) -> str: ...

    @abstractmethod
    def function(self, function: Function) -> Lines: ...

    @abstractmethod
    def on_integers(self, statement: OnIntegers) -> Lines: ...
