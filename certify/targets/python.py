"""Prints a program as one Python module that needs only the standard library."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import ClassVar

from certify.graph.arithmetic import homogenized
from certify.graph.definition import Argument
from certify.program.routines import ExactRoutine, IntegerRoutine, Program
from certify.program.statements import Statement
from certify.targets.layout import CODE_WIDTH, Lines, indented, paragraphs, text_of, wrapped
from certify.targets.polynomials import straight_line
from certify.targets.printing import DOC_WIDTH, Entry, Printer, Role
from certify.targets.text import text_lines

__all__ = ["render"]

_BUILTINS = """OverflowError TypeError ValueError abs all bool divmod enumerate float getattr hasattr int
isinstance len list map max min object range set sorted sum tuple type zip"""
_EASILY_MISREAD = "I O l"
# Python's parser allows 100 levels.
_DEEPEST_INDENT = "    " * 98


def _docstring(lines: Sequence[str]) -> Lines:
    if len(lines) == 1 and '"' not in lines[0]:
        return [f'"""{lines[0]}"""']
    return [f'"""{lines[0]}', *lines[1:], '"""'] if lines[0][:1] != '"' else ['"""', *lines, '"""']


def _define(name: str, parameters: Sequence[str], result: str, doc: Sequence[str], body: Lines) -> Lines:
    header = [f"def {name}({', '.join(parameters)}) -> {result}:"]
    if len(header[0]) > CODE_WIDTH:
        rows = [row.strip() for row in wrapped(", ".join(parameters))]
        header = [f"def {name}(", *indented(rows), f") -> {result}:"]
    return header + indented([*(_docstring(doc) if doc else []), *body])


class _Python(Printer):
    language = "python"
    title = "Python"
    relied_on = frozenset(f"{_BUILTINS} {_EASILY_MISREAD}".split())
    private = runtime_prefix = "_"
    calls: ClassVar[Mapping[str, str]] = {
        "abs": "abs({})",
        "max": "max({}, {})",
        "min": "min({}, {})",
        "div": "_divide({}, {})",
        "sqrt": "_sqrt({})",
    }
    conjunction = " and "
    unknown = "_UNKNOWN"
    filter_answer = "if_sure"
    comment_marks = ("#", "")
    syntax: ClassVar[Mapping[str, str]] = {
        **dict.fromkeys(("let", "mutable", "assign"), "{} = {}"),
        "return": "return {}",
        "choice": "{1} if {0} else {2}",
        "if": "if {}:",
        "else if": "elif {}:",
        "else": "else:",
        "end": "",
    }
    contract = ("-1, 0 or 1", "Raises ValueError", "None")

    def line(self, form: str, *fields: str) -> Lines:
        text = self.syntax[form].format(*fields)
        if len(text) <= CODE_WIDTH or re.fullmatch(r"[\w.]+\([^()]*\)", fields[-1]):
            return wrapped(text, only_in_brackets=True)
        opening, closing = self.syntax[form].format(*fields[:-1], "(\n)").split("\n")
        return [opening, *indented(row.strip() for row in wrapped(fields[-1])), closing]

    def not_finite(self, values: Sequence[str]) -> str:
        return f"not _finite({', '.join(values)})"

    def answer(self, sign: int | None, role: Role) -> str:
        return "_answer(_UNKNOWN)" if sign is None and role == "predicate" else str(sign)

    def constant(self, name: str, value: float) -> str:
        return f"{name} = {value!r}"

    def function(self, name: str, about: str, body: Sequence[Statement]) -> Lines:
        parameters = [f"{each}: float" for each in self.inputs]
        return _define(name, parameters, "int", text_lines(about, DOC_WIDTH), self.block(body, "routine"))

    def sorting(self, name: str, about: str, points: str, alternating: bool, then: str) -> Lines:
        body = self.line("return", f"_sorting(inputs, {points}, {alternating}, {then})")
        return _define(name, ["*inputs: float"], "int", [about], body)

    def arithmetic(self, name: str, routine: IntegerRoutine | ExactRoutine) -> Lines:
        code = straight_line([homogenized(routine.polynomial, routine.arity)], lambda node: str(node.number))
        has_unit = routine.arity in code.used
        body = [
            f"integers = _integers({'(*inputs, 1.0)' if has_unit else 'inputs'})",
            "if not integers:",
            "    return _UNKNOWN",
            *wrapped(f"[{code.inputs(routine.arity + has_unit)}] = integers", only_in_brackets=True),
            *(line for step in code.steps for line in self.line("let", *step)),
            *self.line("return", f"_sign({code.results[0]})"),
        ]
        return _define(name, ["*inputs: float"], "int", ["The sign of one polynomial, on integers."], body)

    def _parameter(self, argument: Argument) -> str:
        number = "int" if self.program.options.input_type.startswith("int") else "float"
        return f"{self.parameters[argument]}: " + (
            f"_abc.Sequence[{number}]" if argument.dimension else number
        )

    def _unpack(self, arguments: Sequence[Argument], read: Collection[str]) -> Lines:
        def targets(names: Sequence[str]) -> str:
            return ", ".join(name if name in read else "_" for name in names)

        input_type, lines = self.program.options.input_type, []
        for argument in arguments:
            if argument.dimension:
                listed = f"[{', '.join(self.coordinates[argument])}]"
                lines += wrapped(f"{listed} = {self.parameters[argument]}", only_in_brackets=True)
        names = [name for each in arguments for name in self.coordinates[each]]
        if input_type == "int64":
            return lines + [
                f"{targets(self.halves(each, axis))} = _int64({name})"
                for each in arguments
                for axis, name in enumerate(self.coordinates[each])
            ]
        listed = f"[{', '.join(names)}]"
        conversion = wrapped(f"[{targets(names)}] = map(_{input_type}, {listed})", only_in_brackets=True)
        if input_type != "float64":
            return lines + conversion
        types = " is ".join(f"type({name})" for name in names)
        test = f"not {types} is float" if len(names) > 1 else f"{types} is not float"
        return lines + self.line("if", test) + indented(conversion)

    def entry(self, entry: Entry, stage: int = 0) -> Lines:
        group, *later = entry.groups[stage:]
        body = self._unpack(group.arguments, self.names_read(entry.groups)) + self.block(
            group.body, entry.role
        )
        if later:
            body += ["", *self.entry(entry, stage + 1), "", f"return _stage{stage + 2}"]
        name, doc = (f"_stage{stage + 1}", []) if stage else (entry.name, entry.doc)
        result = "int | None" if entry.role == "filter" else "int"
        result = "_abc.Callable[..., " * len(later) + result + "]" * len(later)
        return _define(name, list(map(self._parameter, group.arguments)), result, doc, body)


def render(program: Program, banner: Sequence[str] = ()) -> dict[str, str]:
    printer = _Python(program)
    entries = printer.entries()
    functions = [printer.entry(each) for each in entries] + printer.routines()[::-1]
    code = paragraphs(functions, gap=2)
    if any(line.startswith(_DEEPEST_INDENT) for line in code):
        raise printer.refusal(f"the branches of {program.name} are nested too deeply for Python")
    runtime = printer.runtime.blocks_for(code)
    imports = [block[0] for block in runtime if re.match("from |import ", block[0])]
    opening = [
        # Coming first, this keeps any comment from being read as the file's encoding.
        _docstring([f"The exact predicate {program.name}."]),
        printer.comment(banner),
        imports,
        wrapped("__all__ = [" + ", ".join(f'"{each.name}"' for each in entries) + "]"),
        printer.constants(),
    ]
    return {
        f"{program.name}.py": text_of(paragraphs([paragraphs(opening), code, *runtime[len(imports) :]], 2))
    }
