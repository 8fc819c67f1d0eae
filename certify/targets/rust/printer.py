"""Prints a program as Rust."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import ClassVar

from certify.graph.names import RESERVED
from certify.program.expressions import Expression, Operation, Type, Variable
from certify.program.functions import Entry, Function, Program
from certify.program.points import MAX_GIVEN, NUMBER_CELLS
from certify.program.statements import OnIntegers, variables_read
from certify.targets.rust.lints import allowances
from certify.targets.shared.layout import Lines, braced, paragraphs, text_of, wrapped
from certify.targets.shared.printer import BRACES, RUNTIME, Printer
from certify.targets.shared.runtimes import read_runtime
from certify.targets.shared.spelling import TIGHTEST, USUAL_OPERATIONS

COMMENTS = r"(?m)^ *//.*"
_NUMBERS = {"float64": "f64", "float32": "f32", "int32": "i32", "int64": "i64"}
_ORDERINGS = {-1: "Less", 0: "Equal", 1: "Greater"}
_INLINING = {"always": ["#[inline(always)]"], "maybe": ["#[inline]"], "never": ["#[inline(never)]"]}
_NO_X87 = [
    '#[cfg(all(target_arch = "x86", not(target_feature = "sse2")))]',
    'compile_error!("on x86 this predicate needs SSE2, as Rust cannot control the precision of the x87");',
]


def _documentation(lines: Lines) -> Lines:
    """Anything but plain sentences is fenced, so that rustdoc neither interprets it nor runs it."""
    if not all(re.fullmatch(r"([A-Za-z](?:[^`<>\[\]*]|`\w+`)*)?", line) for line in lines):
        fence = "`" * max(3, *(len(run) + 1 for run in re.findall("`*", "".join(lines))))
        lines = [f"{fence}text", *lines, fence]
    return [f"/// {line}".rstrip() for line in lines]


class _Rust(Printer):
    title = "Rust"
    keywords = RESERVED["rust"]
    runtime_prefix = "runtime::"
    is_flat = False
    unknown = "runtime::UNKNOWN"
    choice = "if {} {{ {} }} else {{ {} }}"
    operations: ClassVar[Mapping[str, str]] = {
        **USUAL_OPERATIONS,
        "point.of": "[{all}]",
        "given.int32": "f64::from({})",
        "word.widen": "i128::from({})",
        "word.sign": "runtime::word_sign(&[{all}])",
        "word.leading": "runtime::word_leading(&[{all}])",
        "wide.add": "{} + {}",
        "wide.sub": "{} - {}",
        "numbers.store": "runtime::numbers_store(&mut {0}[{n[0]}], {1}, {2}, {3})",
        "constructed.rounded": "{}.0",
        "constructed.radius": "{}.1",
        "constructed.is_plain": "{}.2.is_none()",
        "constructed.unpack": "runtime::constructed_unpack({}, {})",
        "cells.part": "&mut {}, {n[0]}",
    }
    types: ClassVar[Mapping[Type, str]] = {
        Type.DOUBLE: "f64",
        Type.SIGN: "i32",
        Type.TRUTH: "bool",
        Type.CELLS: "0_u64",
        Type.NUMBERS: f"[0_u64; {NUMBER_CELLS}]",
    }
    syntax: ClassVar[Mapping[str, str]] = BRACES | {
        "let": "let {} = {};",
        "mutable": "let mut {} = {};",
        "reserve": "let mut {} = [{type}; {}];",
        "last": "{}",
        "if": "if {} {{",
        "else if": "}} else if {} {{",
    }
    words = ("its ordering against zero", "It gives `None`", "`None`", "an array")
    # A private function borrows its points.
    borrowed: Collection[Variable] = ()

    def integer(self, number: int, kind: Type) -> str:
        return f"{number:_}_i64" if kind is Type.WORD else str(number)

    def operand(self, value: Expression) -> str:
        lent = {Type.POINT: "&", Type.RESULT: "&mut ", Type.NUMBERS: "&mut "}.get(value.type, "")
        return lent * (value not in self.borrowed) + self.expression(value)

    def spelled(self, value: Expression) -> tuple[str, int]:
        match value:
            case Operation("point.at" | "numbers.at", (whole,), (at,)):
                return f"{'&' * (value.type is Type.NUMBER)}{self.expression(whole)}[{at}]", TIGHTEST
            case Operation("cells.part", (work,), (_, 0)):
                return f"&{self.expression(work)}", TIGHTEST
        return super().spelled(value)

    def answer(self, sign: int | None) -> str:
        return "None" if sign is None else f"Some(Ordering::{_ORDERINGS[sign]})"

    def constructed(self, status: str, values: str) -> str:
        return f"({status} == 0).then_some({values}{'' if self.gives_point else '[0]'})"

    def constant(self, name: str, value: float) -> str:
        return f"const {name}: f64 = {value!r};".replace("e+", "e")

    def _type(self, variable: Variable) -> str:
        references = {
            Type.RESULT: f"&mut [f64; {self.result_size}]",
            Type.CONSTRUCTED: f"&Point{len(variable.parts)}",
            Type.NUMBERS: "&mut runtime::Numbers",
            Type.NUMBER: "&[u64]",
        }
        if variable.type in references:
            return references[variable.type]
        is_given = variable.type in (Type.GIVEN, Type.GIVEN_POINT)
        number = (
            _NUMBERS[self.program.options.input_type] if is_given else self.types.get(variable.type, "f64")
        )
        return (
            "&" * (variable in self.borrowed) + f"[{number}; {len(variable.parts)}]"
            if variable.parts
            else number
        )

    def _parameters(self, parameters: Sequence[Variable], read: Collection[Variable]) -> list[str]:
        return [f"{'_' * (each not in read)}{self.name(each)}: {self._type(each)}" for each in parameters]

    def function(self, function: Function) -> Lines:
        self.borrowed = set(function.parameters)
        parameters = self._parameters(function.parameters, variables_read(function.body))
        head = f"fn {self.private(function.name)}({', '.join(parameters)}) -> {self.types[function.result]}"
        body, self.borrowed = self.block(function.body), ()
        is_cold = function.name.startswith("slow")
        attributes = ["#[cold]"] * is_cold + _INLINING[function.inlining]
        return [
            *self.comment(function.about),
            *attributes,
            *allowances(self.names.values(), function.body, len(parameters)),
            *braced(head, body),
        ]

    def on_integers(self, statement: OnIntegers) -> Lines:
        doubles, top = self.local("doubles"), self.local("top")
        light = len(statement.inputs) - statement.weights
        lines = self.line("let", doubles, f"[{self.listed(statement.inputs[:light])}]")
        if statement.weights:
            weights = self.local("weights")
            lines += self.line("let", weights, f"[{self.listed(statement.inputs[light:])}]")
        else:
            lines += self.line("let", top, f"runtime::top_exponent(&{doubles})")
        for tier in statement.tiers:
            read, body = variables_read(tier.body), self.block(tier.body, is_last=False)
            if statement.exponent:
                body[:0] = self.line(
                    "let", self.name(statement.exponent), f"runtime::unit_exponent({top}.0, {tier.bits})"
                )
            names = [self.name(each) if each in read else "_" for each in statement.integers]
            pattern, scaling = f"[{', '.join(names[:light])}]", f"scaled(&{doubles}, {top}"
            if statement.weights:
                pattern = f"({pattern}, [{', '.join(names[light:-1])}], {names[-1]})"
                scaling = f"weighted(&{doubles}, &{weights}"
            lines += braced(f"if let Some({pattern}) = runtime::{scaling}, {tier.bits})", body)
        return lines

    def points(self, entry: Entry) -> list[Lines]:
        """The types of constructed points, and the functions that make them."""
        (group, *_), blocks = entry.groups, list[Lines]()
        sizes = {len(each.parts) for each in group.parameters if each.type is Type.CONSTRUCTED}
        for size in sorted({self.result_size} if entry.recipe else sizes):
            about = "/// A constructed point, of one type in every module. `.0` has the nearest doubles."
            plain = braced(
                f"pub fn point{size}_from(point: [f64; {size}]) -> Point{size}",
                [f"(point, 0.0, None, [0.0; {MAX_GIVEN}])"],
            )
            blocks.append([about, f"pub type Point{size} = runtime::Point<{size}>;"])
            blocks.append(
                [
                    "/// A plain point, whose coordinates are exact as they are.",
                    "#[inline]",
                    "#[must_use]",
                    *plain,
                ]
            )
        if entry.recipe:
            self.start_entry(entry)
            name, rounded = f"{self.program.name}_point", self.local("rounded")
            given = [
                f"{self.name(x)}[{at}]" if x.parts else self.name(x)
                for x in group.parameters
                for at in range(len(x.parts) or 1)
            ]
            body = self.line("let", rounded, f"{self.program.name}({self.listed(group.parameters)})?")
            body += wrapped(
                f"Some(runtime::remember({rounded}, {self.private(entry.recipe)}, &[{', '.join(given)}]))"
            )
            parameters = self._parameters(group.parameters, group.parameters)
            lints = allowances([name, *self.names.values()], (), len(parameters))
            head = f"pub fn {name}({', '.join(parameters)}) -> Option<Point{self.result_size}>"
            blocks.append(
                [
                    "/// The exact point, for predicates on constructed points.",
                    "#[must_use]",
                    *lints,
                    *braced(head, body),
                ]
            )
        return blocks

    def entry(self, entry: Entry) -> list[Lines]:
        """One function for each group. All but the last return what later groups need."""
        self.start_entry(entry)
        blocks: list[Lines] = []
        state, read = self.local("state"), variables_read(x for each in entry.groups for x in each.body)
        for number, group in enumerate(entry.groups):
            is_last, parameters = group is entry.groups[-1], self._parameters(group.parameters, read)
            body = self.block(group.body, is_last)
            name, doc, result = self.public_name(entry), self.doc(entry), "Option<Ordering>"
            if number:
                name, held = f"{self.program.name}_apply", ", ".join(map(self.name, entry.kept(number - 1)))
                parameters.insert(0, f"{state}: &Stage{number}")
                body[:0] = self.line("let", f"Stage{number} {{ {held} }}", f"*{state}")
            if entry.result:
                result = f"Option<[f64; {self.result_size}]>" if self.gives_point else "Option<f64>"
                body.insert(0, f"let mut {self.name(entry.result)} = [0.0; {self.result_size}];")
            if not is_last:
                name, result = f"{self.program.name}_bind{number + 1}", f"Stage{number + 1}"
                kept = {self.name(each): self._type(each) for each in entry.kept(number)}
                doc = [f"Does the work that needs no argument after group {number + 1}."]
                body += wrapped(f"{result} {{ {', '.join(kept)} }}")
                about = f"/// The result of `{name}`, to be used for any number of later arguments."
                fields = braced(f"pub struct {result}", [f"{each}: {kind}," for each, kind in kept.items()])
                blocks.append([about, "#[derive(Clone, Copy, Debug)]", *allowances(kept), *fields])
            lints = allowances([name, *self.names.values()], group.body, len(parameters))
            head = f"pub fn {name}({', '.join(parameters)}) -> {result}"
            blocks.append([*_documentation(doc), "#[inline]", "#[must_use]", *lints, *braced(head, body)])
        return blocks


def render(program: Program, banner: Sequence[str] = ()) -> dict[str, str]:
    printer = _Rust(program)
    entries = [block for each in program.entries for block in printer.entry(each)]
    code = paragraphs(printer.sections([*entries, *printer.points(program.entries[0])]))
    runtime = paragraphs(read_runtime("rust", COMMENTS).blocks_for(code, printer.runtime_prefix))
    uses = [] if printer.result_size else ["use core::cmp::Ordering;"]
    ending = [printer.heading(RUNTIME), _NO_X87, braced("mod runtime", runtime) if runtime else []]
    return {
        f"{program.name}.rs": text_of(
            paragraphs([printer.opening(banner), uses, code, printer.constants(), *ending])
        )
    }
