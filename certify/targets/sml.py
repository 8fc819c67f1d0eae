"""Prints a program as one Standard ML structure, curried by stage."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import ClassVar

from certify.errors import BadInput
from certify.graph.arithmetic import homogenized
from certify.graph.definition import Argument
from certify.graph.nodes import Node
from certify.program.dyadic import odd_and_exponent
from certify.program.routines import ExactRoutine, IntegerRoutine, Program
from certify.program.statements import (
    Assign,
    Compare,
    Condition,
    Declare,
    If,
    Positive,
    Product,
    Return,
    SignValue,
    Statement,
    Sure,
    always_returns,
    flattened,
)
from certify.targets.layout import Lines, indented, paragraphs, text_of, wrapped
from certify.targets.polynomials import straight_line
from certify.targets.printing import Entry, Group, Printer, Role

__all__ = ["render"]

# In a pattern these would be an infix operator and constructors, not variables.
_TOP_LEVEL = "o not Bind Chr Div Domain Empty Fail Interrupt Match Option Overflow Size Span Subscript"
_BASIS_STRUCTURES = """Array ArraySlice BinIO Bool Byte Char CharArray CharVector CommandLine Date General IO
Int Int32 Int64 IntInf LargeInt LargeReal LargeWord List ListPair Math Option Position Posix Real RealArray
Socket String StringCvt Substring Text Thread Time Timer Unix Vector VectorSlice Word Word8 Word32"""
_NUMBERS = {"float64": "real", "int32": "Int32.int", "int64": "LargeInt.int"}
_RETURN = "Runtime.Return"


def _within(declarations: Lines, body: Lines) -> Lines:
    return ["let", *indented(declarations, 2), "in", *indented(body, 2), "end"] if declarations else body


def _tuple(items: Sequence[str]) -> str:
    return items[0] if len(items) == 1 else f"({', '.join(items)})"


def _assigned_in(branch: If) -> list[str]:
    """The integers from outside `branch` that it assigns."""
    inside = list(flattened([branch]))
    own = {each.name for each in inside if isinstance(each, Declare)}
    assigned = dict.fromkeys(each.name for each in inside if isinstance(each, Assign))
    return [name for name in assigned if name not in own]


def _assigns_first(body: Sequence[Statement], name: str) -> bool:
    """Whether `body` begins by giving `name` a value or returning, so that its earlier value is dead."""
    match body[0] if body else None:
        case If(Sure() | Positive(), then, otherwise):
            return _assigns_first(then, name) and _assigns_first(otherwise, name)
        case Assign(target, value):
            return target == name and not (isinstance(value, Product) and value.names)
        case Return(value):
            return not (isinstance(value, Product) and value.names)
    return False


class _Sml(Printer):
    language = "sml"
    title = "Standard ML"
    relied_on = frozenset(_TOP_LEVEL.split())
    runtime_prefix = "Runtime."
    calls: ClassVar[Mapping[str, str]] = {
        "neg": "Runtime.negate ({})",
        "abs": "Runtime.abs ({})",
        "max": "Runtime.max ({}, {})",
        "min": "Runtime.min ({}, {})",
        "sqrt": "Runtime.sqrt ({})",
    }
    conjunction = " andalso "
    relations: ClassVar[Mapping[str, str]] = {"==": "=", "!=": "<>"}
    unknown = "Runtime.unknown"
    filter_answer = "ifSure"
    comment_marks = ("(*", "*)")
    syntax: ClassVar[Mapping[str, str]] = {
        **dict.fromkeys(("let", "mutable", "assign"), "val {} = {}"),
        "choice": "if {} then {} else {}",
    }
    contract = ("~1, 0 or 1", "Raises Domain", "NONE")

    def signed(self, literal: object) -> str:
        return str(literal).replace("-", "~")

    def constant_case(self, symbol: str) -> str:
        return symbol

    def expression(self, root: Node) -> str:
        return re.sub(r"\(([\w.]+)\)", r"\1", super().expression(root))

    # The ordinary operators are those of Runtime.Operators, on reals, so signs need other spellings.

    def condition(self, condition: Condition) -> str:
        text = super().condition(condition)
        if isinstance(condition, Compare) and condition.relation in ("<", ">"):
            return "Int.{1} ({0}, {2})".format(*text.split())
        return text

    def sign(self, value: SignValue, holder: str = "") -> str:
        if isinstance(value, Product) and len(value.names) > 1:
            signs = ["~1"] * (value.factor < 0) + list(map(self.local, value.names))
            return self.call_arithmetic("Runtime.product", signs)
        return super().sign(value, holder)

    def call_runtime(self, name: str, arguments: Iterable[str]) -> str:
        return self.call_function(f"Runtime.{name}", list(arguments))

    def call_function(self, name: str, arguments: Sequence[str]) -> str:
        return f"{name} ({', '.join(arguments)})"

    def call_arithmetic(self, name: str, arguments: Sequence[str]) -> str:
        return f"{name} [{', '.join(arguments)}]"

    def not_finite(self, values: Sequence[str]) -> str:
        return f"not (Runtime.finite [{', '.join(values)}])"

    def answer(self, sign: int | None, role: Role) -> str:
        if role == "filter":
            return "NONE" if sign is None else f"SOME {self.signed(sign)}"
        return "(raise Domain)" if sign is None else self.signed(sign)

    def constant(self, name: str, value: float) -> str:
        # The standard does not say how a long decimal is rounded, so the literal is an exact integer.
        odd, exponent = odd_and_exponent(Fraction(value))
        return f"val {name} = Real.fromManExp {{man = {self.signed(odd)}.0, exp = {self.signed(exponent)}}}"

    def body_of(self, body: Sequence[Statement], role: Role, opening: Sequence[str] = ()) -> Lines:
        """A function's whole body, as one expression."""
        lines = self._value(body, role, None, opening)
        if not any(f"raise {_RETURN}" in line for line in lines):
            return lines
        answer = {"routine": "", "predicate": "Runtime.answer ", "filter": f"Runtime.{self.filter_answer} "}
        handler = f"handle {_RETURN} sign => {answer[role]}sign"
        return ["(", *indented(lines, 2), f") {handler}"]

    def _value(
        self, body: Sequence[Statement], role: Role, wanted: str | None, opening: Sequence[str] = ()
    ) -> Lines:
        """`body` as an expression: what it returns, or else `wanted`, which names the integers it assigns.

        In the second case a return is an exception. Poly/ML takes minutes over nested continuations.
        """
        declarations = list(opening)
        for number, statement in enumerate(body):
            rest = tuple(body[number + 1 :])
            if (value := self.returned(statement, "routine" if wanted else role)) is not None:
                return _within(declarations, wrapped(f"raise {_RETURN} ({value})" if wanted else value))
            if not rest and (assigned := self._assigned_value(statement, wanted)):
                return _within(declarations, wrapped(assigned))
            if not isinstance(statement, If) or self.assigned_choice(statement):
                if not (isinstance(statement, Declare) and _assigns_first(rest, statement.name)):
                    declarations += self.statement(statement, role, False)
                continue
            then, otherwise = statement.then, statement.otherwise
            if always_returns(then):
                otherwise += rest
            elif always_returns(otherwise):
                then += rest
            elif rest:
                names = _tuple(list(map(self.local, _assigned_in(statement))))
                declarations += [f"val {names} =", *indented(self._choose(statement, role, names), 2)]
                continue
            return _within(declarations, self._choose(If(statement.condition, then, otherwise), role, wanted))
        assert wanted
        return _within(declarations, [wanted])

    def _assigned_value(self, statement: Statement, wanted: str | None) -> str:
        """What `statement` gives to the integer `wanted`, if it does nothing else."""
        match statement:
            case Assign(name, value) if self.local(name) == wanted:
                return self.sign(value, name)
            case If(test, (Assign() as yes,), (Assign() as no,)):
                arms = [self._assigned_value(each, wanted) for each in (yes, no)]
                return self.syntax["choice"].format(self.condition(test), *arms) if all(arms) else ""
        return ""

    def _choose(self, branch: If, role: Role, wanted: str | None) -> Lines:
        then, otherwise = (self._value(arm, role, wanted) for arm in (branch.then, branch.otherwise))
        if len(then) == 1 and then[0].startswith("if "):
            then = [f"({then[0]})"]
        test = [*wrapped(f"if {self.condition(branch.condition)} then"), *indented(then, 2)]
        if otherwise[0].startswith("if ") or len(otherwise) == 1:
            return [*test, f"else {otherwise[0]}", *otherwise[1:]]
        return [*test, "else", *indented(otherwise, 2)]

    def function(self, name: str, about: str, body: Sequence[Statement]) -> Lines:
        header = wrapped(f"fun {name} ({', '.join(f'{each} : real' for each in self.inputs)}) =")
        return [*self.comment(about), *header, *indented(self.body_of(body, "routine"), 2)]

    def sorting(self, name: str, about: str, points: str, alternating: bool, then: str) -> Lines:
        inputs = ", ".join(self.inputs)
        body = [
            *wrapped(f"Runtime.sorting ([{inputs}], {points}, {str(alternating).lower()},"),
            *indented(wrapped(f"fn [{inputs}] => {then} ({inputs}) | _ => Runtime.unknown)"), 2),
        ]
        return [*self.comment(about), *wrapped(f"fun {name} ({inputs}) ="), *indented(body, 2)]

    def arithmetic(self, name: str, routine: IntegerRoutine | ExactRoutine) -> Lines:
        polynomial = homogenized(routine.polynomial, routine.arity)
        code = straight_line([polynomial], lambda node: self.signed(node.number), {"neg": "~({})"})
        has_unit = routine.arity in code.used
        steps = ["open IntInf", *(line for step in code.steps for line in self.line("let", *step))]
        return [
            *self.comment("The sign of one polynomial, on integers."),
            f"fun {name} inputs =",
            f"  case Runtime.integers {'(inputs @ [1.0])' if has_unit else 'inputs'} of",
            *indented(wrapped(f"[{code.inputs(routine.arity + has_unit)}] =>")),
            *indented(_within(steps, wrapped(f"sign ({code.results[0]})")), 6),
            "  | _ => Runtime.unknown",
        ]

    def _pattern(self, group: Group) -> str:
        number = _NUMBERS[self.program.options.input_type]
        return _tuple(
            [_tuple([f"{name} : {number}" for name in self.coordinates[each]]) for each in group.arguments]
        )

    def _conversions(self, arguments: Sequence[Argument]) -> Lines:
        named = [(each, *pair) for each in arguments for pair in enumerate(self.coordinates[each])]
        if self.program.options.input_type == "int32":
            return [f"val {name} = Runtime.fromInt32 {name}" for _, _, name in named]
        if self.program.options.input_type == "int64":
            return [
                f"val {_tuple(self.halves(each, axis))} = Runtime.split {name}" for each, axis, name in named
            ]
        return []

    def entry(self, entry: Entry, stage: int = 0) -> Lines:
        group, *later = entry.groups[stage:]
        pattern, opening = self._pattern(group), self._conversions(group.arguments)
        pattern = pattern if pattern.startswith("(") else f"({pattern})"
        if later:
            body = _within(opening + self.block(group.body, entry.role), self.entry(entry, stage + 1))
        else:
            body = self.body_of(group.body, entry.role, opening)
        return wrapped(f"fn {pattern} =>" if stage else f"fun {entry.name} {pattern} =") + indented(body, 2)

    def specification(self, entry: Entry) -> Lines:
        number = _NUMBERS[self.program.options.input_type]

        def spelled(argument: Argument) -> str:
            return number if argument.size == 1 else f"({' * '.join([number] * argument.size)})"

        groups = [" * ".join(map(spelled, group.arguments)) for group in entry.groups]
        result = "int option" if entry.role == "filter" else "int"
        return self.comment(entry.doc) + wrapped(f"val {entry.name} : {' -> '.join([*groups, result])}")


def _structure_name(name: str) -> str:
    camel = "".join(word[:1].upper() + word[1:] for word in name.split("_"))
    return f"{camel}Predicate" if camel in _BASIS_STRUCTURES.split() else camel


def render(program: Program, banner: Sequence[str] = ()) -> dict[str, str]:
    printer = _Sml(program)
    if program.options.input_type not in _NUMBERS:
        raise BadInput("Standard ML has no portable float32; use --input float64, which holds each one")
    main, first, *staged = printer.entries()
    entries = [replace(staged[0], name=main.name) if staged else main, first]
    functions = [printer.entry(each) for each in entries]
    code = paragraphs([["open Runtime.Operators"], *printer.routines(), *functions])
    runtime = paragraphs(printer.runtime.blocks_for(code, printer.runtime_prefix))
    structure = [
        f"structure {_structure_name(program.name)} :> sig",
        *indented(paragraphs(map(printer.specification, entries)), 2),
        "end = struct",
        *indented(
            paragraphs(
                [["structure Runtime = struct", *indented(runtime, 2), "end"], printer.constants(), code]
            ),
            2,
        ),
        "end;",
    ]
    return {f"{program.name}.sml": text_of(paragraphs([printer.comment(banner), structure]))}
