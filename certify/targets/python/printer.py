"""Prints a program as Python."""

import re
from collections.abc import Mapping, Sequence
from typing import ClassVar

from certify.graph.names import RESERVED
from certify.program.expressions import Type, Variable
from certify.program.functions import Entry, Function, Group, Program
from certify.program.statements import OnIntegers, flattened, repeats_an_arm, variables_read
from certify.targets.shared.layout import CODE_WIDTH, Lines, indented, paragraphs, text_of, wrapped
from certify.targets.shared.printer import DOC_WIDTH, RUNTIME, Printer
from certify.targets.shared.runtimes import read_runtime
from certify.targets.shared.spelling import USUAL_OPERATIONS
from certify.targets.shared.text import text_lines

COMMENTS = r"(?m)^ *#.*"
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
    title = "Python"
    keywords = RESERVED["python"]
    relied_on = frozenset(f"{_BUILTINS} {_EASILY_MISREAD}".split())
    runtime_prefix = "_"
    unknown = "_UNKNOWN"
    truths = ("False", "True")
    choice = "{1} if {0} else {2}"
    operations: ClassVar[Mapping[str, str]] = {
        **USUAL_OPERATIONS,
        **{f"double.{name}": f"{name}({{all}})" for name in ("abs", "max", "min")},
        "double.div": "_divide({all})",
        "given.float32": "{}",
        "given.int32": "float({})",
        "truth.all": "{} and {}",
        "truth.any": "{} or {}",
        "truth.not": "not {}",
    }
    types: ClassVar[Mapping[Type, str]] = {Type.SIGN: "int", Type.TRUTH: "bool", Type.RESULT: "list[float]"}
    filter_answer = "if_sure"
    comment_marks = ("#", "")
    syntax: ClassVar[Mapping[str, str]] = {
        **dict.fromkeys(("let", "mutable", "assign"), "{} = {}"),
        "store": "{}[{}] = {}",
        "return": "return {}",
        "if": "if {}:",
        "else if": "elif {}:",
        "else": "else:",
        "end": "",
    }
    words = ("-1, 0 or 1", "It raises ValueError", "None", "a tuple")

    def private_name(self, name: str) -> str:
        return f"_{name}"

    def line(self, form: str, *fields: str, type: str = "") -> Lines:
        text = self.syntax[form].format(*fields)
        if len(text) <= CODE_WIDTH or re.fullmatch(r"[\w.]+\([^()]*\)", fields[-1]):
            return wrapped(text, only_in_brackets=True)
        opening, closing = self.syntax[form].format(*fields[:-1], "(\n)").split("\n")
        return [
            *wrapped(opening, only_in_brackets=True),
            *indented(row.strip() for row in wrapped(fields[-1])),
            closing,
        ]

    def answer(self, sign: int | None) -> str:
        return "_answer(_UNKNOWN)" if sign is None and self.role != "filter" else str(sign)

    def constructed(self, status: str, values: str) -> str:
        return f"_constructed({status}, {values})" + "[0]" * (not self.gives_point)

    def constant(self, name: str, value: float) -> str:
        return f"{name} = {value!r}"

    def function(self, function: Function) -> Lines:
        parameters = [
            f"{name}: {self.types.get(x.type, 'float')}"
            for x in function.parameters
            for name in self.parts(x)
        ]
        result, doc = self.types.get(function.result, "float"), text_lines(function.about, DOC_WIDTH)
        return _define(self.private(function.name), parameters, result, doc, self.block(function.body))

    def on_integers(self, statement: OnIntegers) -> Lines:
        integers, (tier,) = self.local("integers"), statement.tiers
        read = variables_read(tier.body)
        targets = ", ".join(self.name(each) if each in read else "_" for each in statement.integers)
        body = wrapped(f"[{targets}] = {integers}", only_in_brackets=True) + self.block(tier.body)
        scaled = self.line("let", integers, f"_integers([{self.listed(statement.inputs)}])")
        return [*scaled, f"if {integers}:", *indented(body)]

    def _parameter(self, variable: Variable) -> str:
        number = "int" if self.program.options.input_type.startswith("int") else "float"
        return f"{self.name(variable)}: " + (f"_abc.Sequence[{number}]" if variable.parts else number)

    def _unpack(self, parameters: Sequence[Variable]) -> Lines:
        input_type, lines = self.program.options.input_type, []
        for each in parameters:
            if each.parts:
                lines += wrapped(
                    f"[{', '.join(self.parts(each))}] = {self.name(each)}", only_in_brackets=True
                )
        names = [name for each in parameters for name in self.parts(each)]
        conversion = wrapped(
            "[{0}] = map(_{1}, [{0}])".format(", ".join(names), input_type), only_in_brackets=True
        )
        if input_type != "float64":
            return lines + conversion
        types = " is ".join(f"type({name})" for name in names)
        return (
            lines
            + self.line("if", f"not {types} is float" if len(names) > 1 else f"{types} is not float")
            + indented(conversion)
        )

    def group(self, entry: Entry, group: Group, *later: Group) -> Lines:
        number = len(entry.groups) - len(later)
        body = self._unpack(group.parameters)
        result = "int | None" if entry.role == "filter" else "int"
        if entry.result:
            body.append(f"{self.name(entry.result)} = [0.0] * {self.result_size}")
            result = "tuple[float, ...]" if self.gives_point else "float"
        body += self.block(group.body)
        if later:
            body += ["", *self.group(entry, *later), "", f"return _stage{number + 1}"]
        name, doc = (f"_stage{number}", []) if number > 1 else (self.public_name(entry), self.doc(entry))
        result = "_abc.Callable[..., " * len(later) + result + "]" * len(later)
        return _define(name, list(map(self._parameter, group.parameters)), result, doc, body)

    def entry(self, entry: Entry) -> Lines:
        self.start_entry(entry)
        return self.group(entry, *entry.groups)


def render(program: Program, banner: Sequence[str] = ()) -> dict[str, str]:
    runtime = read_runtime("python", COMMENTS)
    printer = _Python(program, sorted(runtime.names))
    code = paragraphs(printer.sections(list(map(printer.entry, program.entries))), gap=2)
    if any(line.startswith(_DEEPEST_INDENT) for line in code):
        raise printer.refusal(f"the branches of {program.name} are nested too deeply for Python")
    blocks = runtime.blocks_for(code)
    imports = [block[0] for block in blocks if re.match("from |import ", block[0])]
    statements = flattened(each for function in program.functions for each in function.body)
    opening = [
        # Coming first, this keeps any comment from being read as the file's encoding.
        _docstring([f"The exact {'construction' if printer.result_size else 'predicate'} {program.name}."]),
        printer.opening(banner),
        ["# ruff: noqa: SIM114"] * any(map(repeats_an_arm, statements)),
        imports,
        wrapped(
            "__all__ = [" + ", ".join(f'"{printer.public_name(each)}"' for each in program.entries) + "]"
        ),
    ]
    module = [
        paragraphs(opening),
        code,
        printer.constants(),
        printer.heading(RUNTIME),
        *blocks[len(imports) :],
    ]
    return {f"{program.name}.py": text_of(paragraphs(module, 2))}
