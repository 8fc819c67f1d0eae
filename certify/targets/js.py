"""Prints a program as one ES module, with its TypeScript declarations."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import ClassVar

from certify.graph.arithmetic import homogenized
from certify.graph.definition import Argument
from certify.graph.nodes import (
    Node,
    constant,
    fold,
    input_node,
    inputs_of,
    make,
    rebuilt,
    substitute,
    variable,
)
from certify.program.dyadic import two_to
from certify.program.filters import Guard
from certify.program.routines import ExactRoutine, IntegerRoutine, Program
from certify.program.statements import Condition, Let, Statement, Sure
from certify.targets.js_inlining import cut
from certify.targets.js_limbs import INPUT_LIMBS, LIMB_BITS, limb_sum, rounder
from certify.targets.layout import Lines, indented, paragraphs, text_of, wrapped
from certify.targets.polynomials import straight_line
from certify.targets.printing import DOC_WIDTH, Entry, Group, Printer, Role
from certify.targets.text import comment, text_lines

__all__ = ["render"]

# A module that exports `then` is taken for a promise, and importing it never ends.
_GLOBALS = "ArrayBuffer DataView Float64Array RangeError then"
_ALIASES = {"_abs": "Math.abs", "_atLeast": "Math.max", "_atMost": "Math.min"}
_NUMERIC = "@type {(...inputs: number[]) => number}"
_ABOUT_LIMBS = f"""The sign of one polynomial, if a power of two scales the inputs to short enough integers.
Each is cut into limbs, held in doubles: xN_i is a multiple of 2^({LIMB_BITS} i).
Adding and subtracting a _ROUND_TO constant makes a cut. Nothing else is rounded but the last sum,
which keeps its sign."""


def _jsdoc(text: Sequence[str], tags: Sequence[str] = ()) -> Lines:
    # A backslash keeps an at sign in the user's text from starting a tag.
    lines = [*(line.replace("@", "\\@") for line in text), *tags]
    return ["/**", *(f" * {line}".rstrip() for line in lines), " */"]


def _define(header: str, body: Lines, end: str = "}") -> Lines:
    return [*wrapped(f"{header} {{"), *indented(body, 2), end]


def _with_aliases(body: Lines) -> Lines:
    """A call by a local name takes a quarter of the bytecode, and V8 inlines only short functions.

    One that is not inlined has each of its arguments boxed, which costs more than a filter.
    """
    used = [name for name in _ALIASES if any(re.search(rf"\b{name}\(", line) for line in body)]
    return [*(f"const {name} = {_ALIASES[name]};" for name in used), *body]


def _maximised(node: Node) -> list[Node]:
    """A maximum is below a bound when each operand is, and those tests are the quicker."""
    return [each for operand in node.operands for each in _maximised(operand)] if node.op == "max" else [node]


def _routine(name: str, about: str, parameters: Sequence[str], body: Lines) -> Lines:
    doc = _jsdoc(text_lines(about, DOC_WIDTH), [_NUMERIC])
    return doc + _define(f"function {name}({', '.join(parameters)})", body)


class _JavaScript(Printer):
    language = "js"
    title = "JavaScript"
    relied_on = frozenset(_GLOBALS.split())
    private = runtime_prefix = "_"
    calls: ClassVar[Mapping[str, str]] = {
        "abs": "_abs({})",
        "max": "_max({}, {})",
        "min": "_min({}, {})",
        "constant max": "_atLeast({}, {})",
        "constant min": "_atMost({}, {})",
        "sqrt": "Math.sqrt({})",
    }
    relations: ClassVar[Mapping[str, str]] = {"==": "===", "!=": "!=="}
    unknown = "_UNKNOWN"
    indent = 2
    syntax: ClassVar[Mapping[str, str]] = {
        "let": "const {} = {};",
        "mutable": "let {} = {};",
        "assign": "{} = {};",
        "return": "return {};",
        "choice": "{} ? {} : {}",
        "if": "if ({}) {{",
        "else if": "}} else if ({}) {{",
        "else": "} else {",
        "end": "}",
    }
    contract = ("-1, 0 or 1", "Gives NaN", "NaN")

    def __init__(self, program: Program) -> None:
        self._limb_sum = cache(limb_sum)
        super().__init__(program)
        # The name and code of each function that was cut out of a first stage.
        self.values: dict[tuple[Let, ...], tuple[str, Lines]] = {}

    def has_fixed_width(self, routine: IntegerRoutine) -> bool:
        return self._limb_sum(routine.polynomial, 1) is not None

    def expression(self, root: Node) -> str:
        def rule(node: Node, operands: list[Node]) -> Node:
            # Against a constant, the branch inside Math.max nearly always goes one way, and so is cheap.
            if node.op in ("max", "min") and any(each.op == "constant" for each in operands):
                return make(f"constant {node.op}", *operands)
            return rebuilt(node, operands)

        return super().expression(fold([root], rule)[root])

    def condition(self, condition: Condition) -> str:
        if isinstance(condition, Sure):
            guards = [Guard(node, each.bound) for each in condition.guards for node in _maximised(each.node)]
            condition = replace(condition, guards=tuple(guards))
        return super().condition(condition)

    def not_finite(self, values: Sequence[str]) -> str:
        return " || ".join(f"!Number.isFinite({each})" for each in values)

    def answer(self, sign: int | None, role: Role) -> str:
        return "NaN" if sign is None else str(sign)

    def constant(self, name: str, value: float) -> str:
        return f"const {name} = {value!r};"

    def function(self, name: str, about: str, body: Sequence[Statement]) -> Lines:
        return _routine(name, about, self.inputs, _with_aliases(self.block(body, "routine")))

    def sorting(self, name: str, about: str, points: str, alternating: bool, then: str) -> Lines:
        call = f"_sorting(inputs, {points}, {str(alternating).lower()}, {then})"
        return _routine(name, about, ["...inputs"], self.line("return", call))

    def arithmetic(self, name: str, routine: IntegerRoutine | ExactRoutine) -> Lines:
        if isinstance(routine, IntegerRoutine) and self.has_fixed_width(routine):
            return self._on_limbs(name, routine)
        code = straight_line([homogenized(routine.polynomial, routine.arity)], lambda node: f"{node.number}n")
        has_unit = routine.arity in code.used
        body = [
            f"const integers = _integers({'[...inputs, 1]' if has_unit else 'inputs'});",
            "if (integers === null) return _UNKNOWN;",
            *self.line("let", f"[{code.inputs(routine.arity + has_unit, unused='')}]", "integers"),
            *(line for step in code.steps for line in self.line("let", *step)),
            *self.line("return", f"_sign({code.results[0]})"),
        ]
        return _routine(
            name, "The sign of one polynomial at any finite inputs, on BigInt.", ["...inputs"], body
        )

    def _sign_of_limbs(self, total: Node, limbs: Sequence[str]) -> Lines:
        named = substitute(total, {input_node(index): variable(name) for index, name in enumerate(limbs)})
        code = straight_line([named], self.number)
        return [
            *(line for step in code.steps for line in self.line("let", *step)),
            f"return _order({code.results[0]}, 0);",
        ]

    def _on_limbs(self, name: str, routine: IntegerRoutine) -> Lines:
        """Tries the top limb of each input alone, and then all three."""
        inputs = [f"x{index}" for index in range(routine.arity)]
        used = [inputs[node.index] for node in inputs_of(routine.polynomial)]
        short, long = (self._limb_sum(routine.polynomial, limbs) for limbs in (1, INPUT_LIMBS))
        assert short is not None

        def rounded(value: str, place: int) -> str:
            return "({0} + {1}) - {1}".format(value, self.number(rounder(place)))

        def only_if(tests: Sequence[str], joint: str, then: Lines) -> Lines:
            return [*self.line("if", joint.join(tests)), *indented(then, 2), "}"]

        magnitudes = " + ".join(f"Math.abs({x})" for x in inputs)
        body = self.line("let", "scale", f"_scale({magnitudes}, {LIMB_BITS * INPUT_LIMBS})")
        for x in used:
            body.append(f"const {x}_all = {x} * scale, {x}_2 = {rounded(f'{x}_all', 2)};")
        unit = self.number(constant(two_to(-2 * LIMB_BITS), "per_top_unit"))
        alone = [f"const {x}_top = {x}_2 * {unit};" for x in used]
        alone += self._sign_of_limbs(short, [f"{x}_top" for x in inputs])
        body += only_if([f"{x}_2 === {x}_all" for x in used], " && ", alone)
        if long:
            for x in used:
                body.append(f"const {x}_rest = {x}_all - {x}_2, {x}_1 = {rounded(f'{x}_rest', 1)};")
                body.append(f"const {x}_0 = {x}_rest - {x}_1;")
            body += only_if([f"{x}_0 !== {rounded(f'{x}_0', 0)}" for x in used], " || ", ["return _UNKNOWN;"])
            body += self._sign_of_limbs(
                long, [f"{x}_{place}" for x in inputs for place in range(INPUT_LIMBS)]
            )
        else:
            body.append("return _UNKNOWN;")
        return _routine(name, _ABOUT_LIMBS, inputs, body)

    def _flat(self, arguments: Sequence[Argument]) -> list[str]:
        return [name for each in arguments for name in self.coordinates[each]]

    def _typed(self, group: Group) -> str:
        number = "bigint" if self.program.options.input_type == "int64" else "number"
        return f"({', '.join(f'{name}: {number}' for name in self._flat(group.arguments))})"

    def _result_type(self, entry: Entry) -> str:
        return "".join(f"{self._typed(group)} => " for group in entry.groups[1:]) + "number"

    def _conversions(self, arguments: Sequence[Argument], read: Collection[str]) -> Lines:
        input_type, lines = self.program.options.input_type, []
        for argument in arguments if input_type != "float64" else ():
            for axis, name in enumerate(self.coordinates[argument]):
                lines.append(f"_require{input_type.capitalize()}({name});")
                if input_type == "int64":
                    halves = zip(self.halves(argument, axis), ("_high", "_low"), strict=True)
                    lines += [f"const {half} = {part}({name});" for half, part in halves if half in read]
        return lines

    def _statements(self, group: Group, role: Role) -> Lines:
        halves = cut(group.body)
        if halves is None:
            return self.block(group.body, role)
        *steps, last = halves.inner
        parameters = list(map(self.expression, halves.parameters))
        if halves.inner not in self.values:
            name = self.numbered("_value")
            body = _with_aliases(self.block(steps, role) + self.line("return", self.expression(last.value)))
            about = (
                "The first stage's value. With this apart, both functions are short enough for V8 to inline."
            )
            self.values[halves.inner] = name, _routine(name, about, parameters, body)
        call = self.call_function(self.values[halves.inner][0], parameters)
        before, after = (self.block(each, role) for each in (halves.before, halves.after))
        return before + self.line("let", self.local(last.name), call) + after

    def _stage(self, entry: Entry, stage: int) -> Lines:
        group, *later = entry.groups[stage:]
        body = self._conversions(group.arguments, self.names_read(entry.groups)) + _with_aliases(
            self._statements(group, entry.role)
        )
        body += self._stage(entry, stage + 1) if later else []
        parameters = ", ".join(self._flat(group.arguments))
        if stage:
            return _define(f"return ({parameters}) =>", body, "};")
        return _define(f"export function {entry.name}({parameters})", body)

    def entry(self, entry: Entry) -> Lines:
        signature = f"@type {{{self._typed(entry.groups[0])} => {self._result_type(entry)}}}"
        return _jsdoc(entry.doc, wrapped(signature)) + self._stage(entry, 0)

    def declaration(self, entry: Entry) -> Lines:
        signature = f"{entry.name}{self._typed(entry.groups[0])}: {self._result_type(entry)}"
        return _jsdoc(entry.doc) + wrapped(f"export declare function {signature};")


def render(program: Program, banner: Sequence[str] = ()) -> dict[str, str]:
    printer = _JavaScript(program)
    entries = printer.entries()
    functions = [printer.entry(each) for each in entries]
    code = paragraphs(functions + [lines for _, lines in printer.values.values()] + printer.routines()[::-1])
    module = [comment(banner), printer.constants(), code, *printer.runtime.blocks_for(code)]
    declarations = [comment(banner), *map(printer.declaration, entries)]
    return {
        f"{program.name}.mjs": text_of(paragraphs(module)),
        f"{program.name}.d.mts": text_of(paragraphs(declarations)),
    }
