"""Prints a program as one Rust module, which needs neither `std` nor a heap."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import ClassVar

from certify.graph.definition import Argument
from certify.graph.nodes import Node, constant, fold, rebuilt, walk
from certify.program.routines import ExactRoutine, IntegerRoutine, Program
from certify.program.statements import Declare, If, Let, Statement, flattened, floats_read
from certify.targets.layout import Lines, indented, paragraphs, text_of, wrapped
from certify.targets.printing import Entry, Group, Printer, Role
from certify.targets.rust_arithmetic import exact_body, integer_body
from certify.targets.text import comment

__all__ = ["render"]

_NUMBERS = {"float64": "f64", "float32": "f32", "int32": "i32", "int64": "i64"}
_CONVERSIONS = {"float32": "runtime::from_f32", "int32": "f64::from", "int64": "runtime::split"}
_ORDERINGS = {-1: "Less", 0: "Equal", 1: "Greater"}
_CLIPPY_MOST_ARGUMENTS = 7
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


def _repeats_an_operand(roots: Iterable[Node]) -> bool:
    """As in `x * y - y * x`."""

    def rule(node: Node, operands: list[Node]) -> Node:
        return rebuilt(node, sorted(operands, key=id) if node.op in ("add", "mul") else operands)

    return any(
        node.op in ("sub", "div") and len(set(node.operands)) == 1 for node in fold(roots, rule).values()
    )


def _allow(lints: Mapping[str, bool]) -> Lines:
    allowed = [lint for lint, applies in lints.items() if applies]
    return [f"#[allow({', '.join(allowed)})]"] if allowed else []


def _allowances(names: Sequence[str], body: Sequence[Statement], arguments: int = 0) -> Lines:
    """The style lints that the user's own names and branches would set off."""
    statements = list(flattened(body))
    arms = [each.then for each in statements if isinstance(each, If) and not each.otherwise]
    lints = {
        "non_snake_case": any(name != name.lower() for name in names),
        "unused_assignments": any(isinstance(each, Declare) and each.mutable for each in statements),
        "clippy::collapsible_if": any(
            len(arm) == 1 and isinstance(arm[0], If) and not arm[0].otherwise for arm in arms
        ),
        "clippy::disallowed_names": not {"foo", "baz", "quux"}.isdisjoint(names),
        "clippy::eq_op": _repeats_an_operand(floats_read(body)),
        "clippy::too_many_arguments": arguments > _CLIPPY_MOST_ARGUMENTS,
    }
    return _allow(lints)


def _words(lines: Lines) -> set[str]:
    return set(re.findall(r"(?<![\w:])\w+\b(?![(:])", " ".join(lines)))


def _define(header: str, body: Lines) -> Lines:
    return [*wrapped(f"{header} {{"), *indented(body), "}"]


class _Rust(Printer):
    language = "rust"
    title = "Rust"
    runtime_prefix = "runtime::"
    calls: ClassVar[Mapping[str, str]] = {
        "abs": "runtime::abs({})",
        "max": "runtime::max({}, {})",
        "min": "runtime::min({}, {})",
        "sqrt": "runtime::sqrt({})",
    }
    unknown = "runtime::UNKNOWN"
    syntax: ClassVar[Mapping[str, str]] = {
        "let": "let {} = {};",
        "mutable": "let mut {} = {};",
        "assign": "{} = {};",
        "return": "return {};",
        "last": "{}",
        "choice": "if {} {{ {} }} else {{ {} }}",
        "if": "if {} {{",
        "else if": "}} else if {} {{",
        "else": "} else {",
        "end": "}",
    }
    contract = ("its ordering against zero", "Gives `None`", "`None`")

    def __init__(self, program: Program) -> None:
        super().__init__(program)
        # How the function being printed has all the inputs: as one array, or as points that it can lend.
        # Handing on either is much quicker than making another array.
        self._array, self._has_points = "", False
        self.borrowers: dict[str, Lines] = {}
        # For each call of a routine, whether it is already off the first stage's path.
        self._calls: dict[str, list[bool]] = {}

    def has_fixed_width(self, routine: IntegerRoutine) -> bool:
        return True

    def call_function(self, name: str, arguments: Sequence[str]) -> str:
        if self._has_points and arguments == self.inputs:
            return self._lend_points(name)
        self._calls.setdefault(name, []).append(bool(self._array))
        if self._array and arguments == self.inputs:
            return f"{name}({self._array})"
        return f"{name}(&[{', '.join(arguments)}])"

    def _lend_points(self, routine: str) -> str:
        """A call of `routine` that copies the coordinates only once it is out of line."""
        name = self.own(f"{routine}_of_points")
        if name not in self.borrowers:
            self._calls.setdefault(routine, []).append(True)
            parameters = [self._parameter(each).replace("[", "&[") for each in self.parameters]
            coordinates = [
                self.parameters[each.argument] + (f"[{each.axis}]" if each.argument.dimension else "")
                for each in self.program.inputs
            ]
            body = wrapped(f"{routine}(&[{', '.join(coordinates)}])")
            self.borrowers[name] = [
                "#[cold]",
                "#[inline(never)]",
                *_allowances(list(self.parameters.values()), (), len(parameters)),
                *_define(f"fn {name}({', '.join(parameters)}) -> i32", body),
            ]
        lent = ["&" * bool(each.dimension) + text for each, text in self.parameters.items()]
        return f"{name}({', '.join(lent)})"

    def not_finite(self, values: Sequence[str]) -> str:
        return f"!runtime::finite(&[{', '.join(values)}])"

    def answer(self, sign: int | None, role: Role) -> str:
        return "None" if sign is None else f"Some(Ordering::{_ORDERINGS[sign]})"

    def constant(self, name: str, value: float) -> str:
        return f"const {name}: f64 = {value!r};".replace("e+", "e")

    def _routine(
        self,
        name: str,
        about: str,
        parameter: str,
        body: Lines,
        allowances: Sequence[str] = (),
        is_large: bool = False,
    ) -> Lines:
        inline = "always" if self._calls.get(name) == [True] and not is_large else "never"
        definition = _define(f"fn {name}({parameter}) -> i32", body)
        return [*comment(about), f"#[inline({inline})]", *allowances, *definition]

    def function(self, name: str, about: str, body: Sequence[Statement]) -> Lines:
        inputs = self.own("inputs")
        self._array = inputs
        lines = self.block(body, "routine")
        self._array = ""
        if read := _words(lines) & set(self.inputs):
            pattern = ", ".join(each if each in read else "_" for each in self.inputs)
            lines[:0] = self.line("let", f"[{pattern}]", f"*{inputs}")
        allowances = _allowances(self.inputs, body)
        inputs = inputs if inputs in _words(lines) else "_"
        return self._routine(name, about, f"{inputs}: &[f64; {len(self.inputs)}]", lines, allowances)

    def sorting(self, name: str, about: str, points: str, alternating: bool, then: str) -> Lines:
        call = f"runtime::sorting(*inputs, &{points}, {str(alternating).lower()}, {then})"
        return self._routine(name, about, f"inputs: &[f64; {len(self.inputs)}]", wrapped(call))

    def arithmetic(self, name: str, routine: IntegerRoutine | ExactRoutine) -> Lines:
        parameter = f"inputs: &[f64; {routine.arity}]"
        if isinstance(routine, ExactRoutine):
            about = "The sign of one polynomial at any finite inputs, on long numbers in a fixed workspace."
            return self._routine(name, about, parameter, exact_body(routine), is_large=True)
        about = "The sign of one polynomial on integers of fixed widths, if the inputs fit one scale."
        limbs = [limb for tier in routine.tiers for limb in tier.limbs]
        lints = {
            "clippy::eq_op": _repeats_an_operand(limbs),
            "clippy::identity_op": constant(1) in walk(limbs),
        }
        return self._routine(name, about, parameter, integer_body(routine), _allow(lints))

    def _parameter(self, argument: Argument) -> str:
        number = _NUMBERS[self.program.options.input_type]
        spelled = f"[{number}; {argument.dimension}]" if argument.dimension else number
        return f"{self.parameters[argument]}: {spelled}"

    def _unpack(self, argument: Argument, read: Collection[str]) -> Lines:
        def pattern(axis: int) -> str:
            is_split = self.program.options.input_type == "int64"
            names = self.halves(argument, axis) if is_split else [self.coordinates[argument][axis]]
            spelled = ", ".join(name if name in read else "_" for name in names)
            return f"({spelled})" if is_split else spelled

        name, conversion = self.parameters[argument], _CONVERSIONS.get(self.program.options.input_type)
        patterns = ", ".join(map(pattern, range(argument.size)))
        if argument.dimension:
            return self.line("let", f"[{patterns}]", f"{name}.map({conversion})" if conversion else name)
        if conversion or patterns != name:
            return self.line("let", patterns, f"{conversion}({name})" if conversion else name)
        return []

    def _defined(self, group: Group) -> list[str]:
        pairs = zip(self.inputs, self.program.inputs, strict=True)
        lets = [self.local(each.name) for each in group.body if isinstance(each, Let)]
        return [name for name, source in pairs if source.argument in group.arguments] + lets

    def _statements(self, entry: Entry, group: Group) -> Lines:
        self._has_points = len(entry.groups) == 1 and self.program.options.input_type == "float64"
        lines = self.block(group.body, entry.role, is_last=group is entry.groups[-1])
        self._has_points = False
        return lines

    def entry(self, entry: Entry) -> list[Lines]:
        """One function for each group. All but the last return what later groups need."""
        blocks: list[Lines] = []
        kept: list[str] = []
        for stage, group in enumerate(entry.groups):
            later = entry.groups[stage + 1 :]
            needed = self.names_read(later)
            statements = self._statements(entry, group)
            read = needed | _words(statements)
            parameters = list(map(self._parameter, group.arguments))
            body = [line for each in group.arguments for line in self._unpack(each, read)]
            if stage:
                state = self.own("state")
                parameters.insert(0, f"{state}: &Stage{stage}")
                body[:0] = self.line("let", f"Stage{stage} {{ {', '.join(kept)} }}", f"*{state}")
            body += statements
            name, doc, result = entry.name, entry.doc, "Option<Ordering>"
            names = [self.program.name, *self.parameters.values(), *self.inputs]
            if later:
                kept = [each for each in kept + self._defined(group) if each in needed]
                name, result = f"{self.program.name}_bind{stage + 1}", f"Stage{stage + 1}"
                doc = [f"Does the work that needs no argument after group {stage + 1}."]
                body += wrapped(f"{result} {{ {', '.join(kept)} }}")
                blocks.append(
                    [
                        f"/// The result of `{name}`, to be used for any number of later arguments.",
                        "#[derive(Clone, Copy, Debug)]",
                        *_allowances(kept, ()),
                        *_define(f"pub struct {result}", [f"{each}: f64," for each in kept]),
                    ]
                )
            elif stage:
                name = f"{self.program.name}_apply"
            attributes = ["#[inline]", "#[must_use]", *_allowances(names, group.body, len(parameters))]
            header = f"pub fn {name}({', '.join(parameters)}) -> {result}"
            blocks.append([*_documentation(doc), *attributes, *_define(header, body)])
        return blocks


def render(program: Program, banner: Sequence[str] = ()) -> dict[str, str]:
    printer = _Rust(program)
    functions = [block for each in printer.entries() for block in printer.entry(each)]
    code = paragraphs([*functions, *printer.borrowers.values(), *printer.routines()[::-1]])
    runtime = paragraphs(printer.runtime.blocks_for(code, printer.runtime_prefix))
    blocks = [comment(banner), ["use core::cmp::Ordering;"], _NO_X87, printer.constants(), code]
    return {f"{program.name}.rs": text_of(paragraphs([*blocks, _define("mod runtime", runtime)]))}
