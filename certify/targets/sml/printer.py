"""Prints a program as Standard ML."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import ClassVar

from certify.errors import BadInput
from certify.graph.names import RESERVED
from certify.program.dyadic import odd_and_exponent
from certify.program.expressions import Expression, Literal, Type, Variable
from certify.program.functions import Entry, Function, Group, Program
from certify.program.statements import Assign, Block, If, Let, OnIntegers, Return, always_returns, flattened
from certify.targets.shared.layout import Lines, indented, paragraphs, text_of, wrapped
from certify.targets.shared.printer import RUNTIME, Printer
from certify.targets.shared.runtimes import read_runtime
from certify.targets.shared.spelling import USUAL_OPERATIONS

COMMENTS = r"(?m)^ *\(\* .*"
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


def _assigned_in(branch: If) -> list[Variable]:
    """The integers from outside `branch` that it assigns."""
    inside = list(flattened([branch]))
    own = {each.variable for each in inside if isinstance(each, Let)}
    return list(dict.fromkeys(x.variable for x in inside if isinstance(x, Assign) and x.variable not in own))


class _Sml(Printer):
    title = "Standard ML"
    keywords = RESERVED["sml"]
    relied_on = frozenset(_TOP_LEVEL.split())
    runtime_prefix = "Runtime."
    unknown = "Runtime.unknown"
    choice = "if {} then {} else {}"
    call = "{} ({})"
    # The ordinary operators are those of Runtime.Operators, on reals, so signs need other spellings.
    operations: ClassVar[Mapping[str, str]] = {
        **{name: form for name, form in USUAL_OPERATIONS.items() if name != "double.neg"},
        **{
            f"sign.{name}": f"Int.{USUAL_OPERATIONS[f'sign.{name}'][3:-3]} ({{all}})"
            for name in ("lt", "le", "ge", "gt")
        },
        **dict.fromkeys(("sign.eq", "count.eq"), "{} = {}"),
        "sign.ne": "{} <> {}",
        "sign.neg": "Int.~ ({})",
        "sign.mul": "Runtime.product [{all}]",
        "big.sign": "sign ({})",
        "truth.all": "{} andalso {}",
        "truth.any": "{} orelse {}",
        "truth.not": "not ({})",
    }
    types: ClassVar[Mapping[Type, str]] = {Type.TRUTH: "bool", Type.RESULT: "real array"}
    filter_answer = "if_sure"
    comment_marks = ("(*", "*)")
    syntax: ClassVar[Mapping[str, str]] = {
        **dict.fromkeys(("let", "mutable", "assign"), "val {} = {}"),
        "store": "val () = Array.update ({}, {}, {})",
    }
    words = ("~1, 0 or 1", "It raises Domain", "NONE", "a tuple")

    def runtime_name(self, operation: str) -> str:
        return re.sub(r"_(.)", lambda letter: letter[1].upper(), super().runtime_name(operation))

    def literal(self, value: Literal) -> str:
        return super().literal(value).replace("-", "~")

    def constant_case(self, symbol: str) -> str:
        return symbol

    def answer(self, sign: int | None) -> str:
        text = str(sign).replace("-", "~")
        if self.role == "filter":
            return "NONE" if sign is None else f"SOME {text}"
        return "(raise Domain)" if sign is None else text

    def constructed(self, status: str, values: str) -> str:
        coordinates = [f"Array.sub ({values}, {at})" for at in range(self.result_size)]
        return f"(Runtime.answer ({status}); {_tuple(coordinates)})"

    def constant(self, name: str, value: float) -> str:
        # The standard does not say how a long decimal is rounded, so the literal is an exact integer.
        odd, exponent = odd_and_exponent(Fraction(value))
        return f"val {name} = Real.fromManExp {{man = {odd}.0, exp = {exponent}}}".replace("-", "~")

    def body_of(self, body: Block, opening: Sequence[str] = ()) -> Lines:
        """A function's whole body, as one expression."""
        lines = self._value(body, None, opening)
        if not any(f"raise {_RETURN}" in line for line in lines):
            return lines
        return ["(", *indented(lines, 2), f") handle {_RETURN} sign => {self.result(self._caught)}"]

    @property
    def _caught(self) -> Expression:
        self.names[caught := Variable("caught sign", Type.SIGN)] = "sign"
        return caught

    def _value(self, body: Block, wanted: str | None, opening: Sequence[str] = ()) -> Lines:
        """`body` as an expression: what it returns, or else `wanted`, which names the integers it assigns.

        In the second case a return is an exception. Poly/ML takes minutes over nested continuations.
        """
        declarations = list(opening)
        for number, statement in enumerate(body):
            rest = body[number + 1 :]
            match statement:
                case Return(value):
                    return _within(
                        declarations,
                        wrapped(
                            f"raise {_RETURN} ({self.expression(value)})" if wanted else self.result(value)
                        ),
                    )
                case Assign(variable, value) if not rest and self.name(variable) == wanted:
                    return _within(declarations, wrapped(self.expression(value)))
                case OnIntegers():
                    return _within(
                        declarations,
                        [*self.on_integers(statement), "| _ =>", *indented(self._value(rest, wanted))],
                    )
                case If(condition, then, otherwise) if (
                    always_returns(then) or always_returns(otherwise) or not rest
                ):
                    arms = (arm if always_returns(arm) else arm + rest for arm in (then, otherwise))
                    return _within(declarations, self._choose(If(condition, *arms), wanted))
                case If():
                    names = _tuple(list(map(self.name, _assigned_in(statement))))
                    declarations += [f"val {names} =", *indented(self._choose(statement, names), 2)]
                case _:
                    declarations += self.statement(statement, False)
        assert wanted
        return _within(declarations, [wanted])

    def _choose(self, branch: If, wanted: str | None) -> Lines:
        then, otherwise = (self._value(arm, wanted) for arm in (branch.then, branch.otherwise))
        if len(then) == 1 and then[0].startswith("if "):
            then = [f"({then[0]})"]
        test = [*wrapped(f"if {self.expression(branch.condition)} then"), *indented(then, 2)]
        if otherwise[0].startswith("if ") or len(otherwise) == 1:
            return [*test, f"else {otherwise[0]}", *otherwise[1:]]
        return [*test, "else", *indented(otherwise, 2)]

    def on_integers(self, statement: OnIntegers) -> Lines:
        return [
            *wrapped(f"case Runtime.integers [{self.listed(statement.inputs)}] of"),
            *indented(wrapped(f"[{', '.join(map(self.name, statement.integers))}] =>"), 2),
            *indented(self._value(statement.tiers[0].body, None, ["open IntInf"])),
        ]

    def _typed(self, variable: Variable) -> list[str]:
        is_given = variable.type in (Type.GIVEN, Type.GIVEN_POINT)
        kind = (
            _NUMBERS[self.program.options.input_type] if is_given else self.types.get(variable.type, "real")
        )
        return [f"{name} : {kind}" for name in self.parts(variable)]

    def function(self, function: Function) -> Lines:
        parameters = ", ".join(name for each in function.parameters for name in self._typed(each))
        head = wrapped(f"fun {self.private(function.name)} ({parameters}) =")
        return [*self.comment(function.about), *head, *indented(self.body_of(function.body), 2)]

    def public_name(self, entry: Entry) -> str:
        return self.program.name if entry.role == "staged" else super().public_name(entry)

    def _group(self, entry: Entry, group: Group, *later: Group) -> Lines:
        pattern = _tuple([_tuple(self._typed(each)) for each in group.parameters])
        pattern = pattern if pattern.startswith("(") else f"({pattern})"
        opening = [
            f"val () = Runtime.requireInt64 {name}"
            for each in group.parameters
            for name in self.parts(each)
            if self.program.options.input_type == "int64"
        ]
        if entry.result:
            opening.append(f"val {self.name(entry.result)} = Array.array ({self.result_size}, 0.0)")
        body = (
            _within(opening + self.block(group.body), self._group(entry, *later))
            if later
            else self.body_of(group.body, opening)
        )
        head = (
            f"fun {self.public_name(entry)} {pattern} =" if group is entry.groups[0] else f"fn {pattern} =>"
        )
        return wrapped(head) + indented(body, 2)

    def entry(self, entry: Entry) -> Lines:
        self.start_entry(entry)
        return self._group(entry, *entry.groups)

    def specification(self, entry: Entry) -> Lines:
        def spelled(size: int, number: str = _NUMBERS[self.program.options.input_type]) -> str:
            return number if size == 1 else f"({' * '.join([number] * size)})"

        groups = [" * ".join(spelled(each.size) for each in group.arguments) for group in entry.groups]
        result = (
            spelled(self.result_size, "real")
            if entry.result
            else "int option"
            if entry.role == "filter"
            else "int"
        )
        return self.comment(self.doc(entry)) + wrapped(
            f"val {self.public_name(entry)} : {' -> '.join([*groups, result])}"
        )


def _structure_name(name: str) -> str:
    camel = "".join(word[:1].upper() + word[1:] for word in name.split("_"))
    return f"{camel}Predicate" if camel in _BASIS_STRUCTURES.split() else camel


def render(program: Program, banner: Sequence[str] = ()) -> dict[str, str]:
    printer = _Sml(program, ["sign"])
    if program.options.input_type not in _NUMBERS:
        raise BadInput("Standard ML has no portable float32; use --input float64, which holds each one")
    entries = [
        program.staged or program.entries[0],
        *(each for each in program.entries if each.role == "filter"),
    ]
    code = paragraphs([["open Runtime.Operators"], *printer.functions(), *map(printer.entry, entries)])
    runtime = paragraphs(read_runtime("sml", COMMENTS).blocks_for(code, printer.runtime_prefix))
    inside = [
        printer.heading(RUNTIME),
        ["structure Runtime = struct", *indented(runtime, 2), "end"],
        printer.constants(),
        code,
    ]
    structure = [
        f"structure {_structure_name(program.name)} :> sig",
        *indented(paragraphs(map(printer.specification, entries)), 2),
        "end = struct",
        *indented(paragraphs(inside), 2),
        "end;",
    ]
    return {f"{program.name}.sml": text_of(paragraphs([printer.opening(banner), structure]))}
