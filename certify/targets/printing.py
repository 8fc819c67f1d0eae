"""The walk over a program that the Rust, JavaScript, Python and Standard ML printers share."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

from certify.graph.definition import Argument
from certify.program.routines import ExactRoutine, Function, IntegerRoutine, Program, Sorting
from certify.program.statements import (
    UNKNOWN,
    Assign,
    Declare,
    If,
    Let,
    Positive,
    Product,
    Return,
    SignValue,
    Statement,
)
from certify.targets.layout import Lines, indented, paragraphs, wrapped
from certify.targets.spelling import Spelling
from certify.targets.text import comment, text_lines
from certify.targets.tidying import calls_a_function, leaves_read, tidied

__all__ = ["Entry", "Group", "Printer", "Role"]

# A routine returns small integers. A predicate and its filter return what users of the language expect.
Role = Literal["routine", "predicate", "filter"]
DOC_WIDTH = 106


@dataclass(frozen=True)
class Group:
    """Arguments that arrive together, and the statements that can run once they have."""

    arguments: tuple[Argument, ...]
    body: tuple[Statement, ...]


@dataclass(frozen=True)
class Entry:
    """A public function. It has several groups when it is staged."""

    name: str
    doc: Lines
    role: Role
    groups: tuple[Group, ...]


class Printer(Spelling):
    """The default statements suit languages with an early return."""

    indent: ClassVar[int] = 4
    comment_marks: ClassVar[tuple[str, str]] = ("//", "")
    # A format for each form of statement. "last" is a return that ends its function, where that differs.
    syntax: ClassVar[Mapping[str, str]]
    # The docs' words for a sign, for no sign, and for a filter's doubt.
    contract: ClassVar[tuple[str, str, str]]
    # The runtime's function that turns a small integer into a filter's result.
    filter_answer: ClassVar[str] = "answer"

    def __init__(self, program: Program) -> None:
        super().__init__(program)
        exact = {
            (each.arity, each.polynomial): name
            for name, each in program.routines.items()
            if isinstance(each, ExactRoutine)
        }
        self._aliases = {
            name: exact.get((each.arity, each.polynomial), name)
            for name, each in program.routines.items()
            if isinstance(each, IntegerRoutine) and not self.has_fixed_width(each)
        }

    def has_fixed_width(self, routine: IntegerRoutine) -> bool:
        """Otherwise the routine runs on the language's big integers, as the exact stage does."""
        return False

    def comment(self, text: str | Sequence[str]) -> Lines:
        return comment(text, *self.comment_marks, width=DOC_WIDTH + 6)

    def entries(self) -> list[Entry]:
        """The predicate, its filter, and its staged form if it has one."""
        program, definition = self.program, self.program.definition
        signs, no_sign, unsure = self.contract

        def entry(suffix: str, role: Role, doc: Sequence[str], function: Function) -> Entry:
            *early, last = groups if suffix == "_staged" else [definition.arguments]
            bindings = program.staging.bindings if program.staging and early else ()
            bound = [Group(each, binding.lets) for each, binding in zip(early, bindings, strict=True)]
            final = Group(last, tidied(function.body, self._aliases))
            return Entry(program.name + suffix, text_lines(doc, DOC_WIDTH), role, (*bound, final))

        groups = [
            tuple(each for each in definition.arguments if each.stage == stage)
            for stage in range(definition.stage_count)
        ]
        promise = (
            f"Gives the exact sign as {signs}. {no_sign} where there is no sign:\n"
            "at a NaN or an infinity, a division by zero or the square root of a negative number."
        )
        doc = [definition.doc, "", promise] if definition.doc else [promise]
        first = f"The first stage of `{program.name}` alone. Gives the exact sign, or {unsure} if unsure."
        entries = [
            entry("", "predicate", doc, program.main),
            entry("_filter", "filter", [first], program.filter),
        ]
        if program.staging:
            order = ", then ".join(
                f"({', '.join(self.parameters[each] for each in group)})" for group in groups
            )
            staged = (
                f"The arguments arrive in groups: {order}. Work on a group is done once, when it arrives."
            )
            entries.append(entry("_staged", "predicate", [*doc, "", staged], program.staging.apply))
        return entries

    def routines(self) -> list[Lines]:
        """Those that the code so far reaches, each after the ones that it calls."""
        functions, arithmetic = [], []
        for name, routine in reversed(self.program.routines.items()):
            if name in self.routines_used and isinstance(routine, Function):
                body = tidied(routine.body, self._aliases)
                functions.append(self.function(self.routine(name), routine.comment, body))
            elif name in self.routines_used and isinstance(routine, Sorting):
                functions.append(self._sorting(name, routine))
        for name, routine in self.program.routines.items():
            if name in self.routines_used and isinstance(routine, IntegerRoutine | ExactRoutine):
                arithmetic.append(self.arithmetic(self.routine(name), routine))
        return arithmetic + functions[::-1]

    def _sorting(self, name: str, routine: Sorting) -> Lines:
        owners = [each.argument for each in self.program.inputs]
        points = [each for each in self.program.definition.arguments if each.dimension]
        starts = ", ".join(str(owners.index(each)) for each in points)
        about = "Breaks a tie on the points in lexicographic order."
        width = owners.count(points[0])
        return self.sorting(
            self.routine(name), about, f"[{starts}], {width}", routine.alternating, self.routine(routine.then)
        )

    def constants(self) -> Lines:
        """Those that the code so far uses, each below its exact value and its proofs."""
        proofs = {each.symbol: each.proofs for each in self.program.constants}
        blocks = []
        for name, node in self.constants_used.items():
            value = float(node.number)
            backing = f", proved by {', '.join(proofs[node.name])}" if proofs.get(node.name) else ""
            blocks.append([*self.comment(value.hex() + backing), self.constant(name, value)])
        return paragraphs(blocks)

    def names_read(self, groups: Sequence[Group]) -> set[str]:
        """The inputs and floats that these groups read, as they are spelled."""
        body = [statement for each in groups for statement in each.body]
        names = {self.expression(leaf) for leaf in leaves_read(body)}
        return names.union(self.inputs) if calls_a_function(body) else names

    def line(self, form: str, *fields: str) -> Lines:
        return wrapped(self.syntax[form].format(*fields))

    def block(self, body: Sequence[Statement], role: Role, is_last: bool = True) -> Lines:
        """`is_last` says that the function ends with this block."""
        lines: Lines = []
        for number, statement in enumerate(body, start=1):
            lines += self.statement(statement, role, is_last and number == len(body))
        return lines

    def statement(self, statement: Statement, role: Role, is_last: bool) -> Lines:
        if (value := self.returned(statement, role)) is not None:
            return self.line("last" if is_last and "last" in self.syntax else "return", value)
        match statement:
            case Let(name, node):
                return self.line("let", self.local(name), self.expression(node))
            case Declare(name, sign, mutable):
                if mutable and sign == Product(-1):
                    self.counters.add(name)
                return self.line("mutable" if mutable else "let", self.local(name), self.sign(sign, name))
            case Assign(name, sign):
                return self.line("assign", self.local(name), self.sign(sign, name))
        assert isinstance(statement, If)
        return self.assigned_choice(statement) or self.branches(statement, role, is_last)

    def assigned_choice(self, statement: If) -> Lines:
        """`statement` as one assignment, if it only chooses a sign."""
        match statement:
            case If(Positive() as test, (Assign(name, yes),), (Assign(same, no),)) if name == same:
                choice = self.syntax["choice"].format(self.condition(test), self.sign(yes), self.sign(no))
                return self.line("assign", self.local(name), choice)
        return []

    def returned(self, statement: Statement, role: Role) -> str | None:
        """What `statement` returns, if that can be one expression."""
        match statement:
            case Return(value):
                return self.result(value, role)
            case If(Positive() as test, (Return(yes),), (Return(no),)):
                arms = self.result(yes, role), self.result(no, role)
                return self.syntax["choice"].format(self.condition(test), *arms)
        return None

    def branches(self, statement: If, role: Role, is_last: bool) -> Lines:
        lines: Lines = []
        rest: Sequence[Statement] = (statement,)
        while len(rest) == 1 and isinstance(arm := rest[0], If):
            lines += self.line("else if" if lines else "if", self.condition(arm.condition))
            lines += indented(self.block(arm.then, role, is_last), self.indent)
            rest = arm.otherwise
        if rest:
            lines += [self.syntax["else"], *indented(self.block(rest, role, is_last), self.indent)]
        return lines + self.syntax["end"].split()

    def result(self, value: SignValue, role: Role) -> str:
        if role == "routine":
            return self.sign(value)
        if isinstance(value, Product) and not value.names:
            return self.answer(None if value.factor == UNKNOWN else value.factor, role)
        return self.call_runtime("answer" if role == "predicate" else self.filter_answer, [self.sign(value)])

    @abstractmethod
    def answer(self, sign: int | None, role: Role) -> str: ...

    @abstractmethod
    def constant(self, name: str, value: float) -> str: ...

    @abstractmethod
    def function(self, name: str, about: str, body: Sequence[Statement]) -> Lines: ...

    @abstractmethod
    def sorting(self, name: str, about: str, points: str, alternating: bool, then: str) -> Lines:
        """`points` spells where each point starts among the inputs, and how many inputs one has."""

    @abstractmethod
    def arithmetic(self, name: str, routine: IntegerRoutine | ExactRoutine) -> Lines: ...
