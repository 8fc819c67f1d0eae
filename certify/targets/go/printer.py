"""Prints a program as Go, just as gofmt would."""

import re
from collections.abc import Collection, Mapping, Sequence
from itertools import groupby, islice
from typing import ClassVar

from certify.program.expressions import Expression, Type, Variable
from certify.program.functions import Entry, Function, Group, Program
from certify.program.statements import Return, Statement, variables_read
from certify.targets.go.spacing import spaced
from certify.targets.shared.language import Packages
from certify.targets.shared.layout import Lines, indented, paragraphs, text_of
from certify.targets.shared.printer import RUNTIME
from certify.targets.shared.runtimes import read_runtime
from certify.targets.shared.scalar import SCALAR_OPERATIONS, ScalarPrinter, camel, lower_camel

COMMENTS = r"(?m)^\s*//.*"
_WORDS = """break case chan const continue default defer else fallthrough for func go goto if import interface
map package range return select struct switch type var"""
_KEYWORDS = frozenset(_WORDS.split())
_LIBRARY = "big bits bool false float32 float64 int int32 int64 math nil true"
PACKAGES = Packages("a Go package", "predicates", _KEYWORDS, dotted=False)
_IMPORTS = ("math", "math/big", "math/bits")
# The go command leaves out a file whose name ends in one of these, except for that purpose or platform.
_ENDINGS = """test aix android darwin dragonfly freebsd hurd illumos ios js linux nacl netbsd openbsd plan9
solaris wasip1 windows zos 386 amd64 amd64p32 arm armbe arm64 arm64be loong64 mips mipsle mips64 mips64le
mips64p32 mips64p32le ppc ppc64 ppc64le riscv riscv64 s390 s390x sparc sparc64 wasm"""


def _block(head: str, body: Lines) -> Lines:
    return [f"{head} {{", *indented(body), "}"]


def _prefix(name: str) -> str:
    """No other predicate's names start with it, as it has just one underscore."""
    return lower_camel(name).replace("_", "x") + "_"


class _Go(ScalarPrinter):
    title = "Go"
    relied_on = _KEYWORDS | set(_LIBRARY.split())
    elements: ClassVar[Mapping[str, str]] = {x: x for x in ("float64", "float32", "int32", "int64")}
    operations: ClassVar[Mapping[str, str]] = {
        **SCALAR_OPERATIONS,
        "double.abs": "math.Abs({})",
        "double.sqrt": "math.Sqrt({})",
        "double.nan": "math.NaN()",
        "double.is_nan": "math.IsNaN({})",
        # Only a conversion keeps a product from being fused into its uses.
        **dict.fromkeys(("double.pin", "given.int32"), "float64({})"),
    }
    types: ClassVar[Mapping[Type, str]] = {
        Type.DOUBLE: "float64",
        **dict.fromkeys((Type.SIGN, Type.COUNT), "int"),
        Type.WORD: "int64",
        Type.TRUTH: "bool",
        Type.BIG: "*big.Int",
        Type.RESULT: "[]float64",
    }
    syntax: ClassVar[Mapping[str, str]] = {
        **dict.fromkeys(("let", "mutable"), "{} := {}"),
        "assign": "{} = {}",
        "store": "{}[{}] = {}",
        "return": "return {}",
        "if": "if {} {{",
        "else if": "}} else if {} {{",
        "else": "} else {",
        "end": "}",
    }
    words = ("-1, 0 or 1", "It gives false for ok", "false for ok", "an array")
    # The names of the results of the public function that is being printed.
    _results: tuple[str, str]

    def __init__(self, program: Program, runtime: Collection[str]) -> None:
        self.runtime_prefix = _prefix(program.name)
        self.unknown = f"{self.runtime_prefix}unsure"
        super().__init__(program, [self.runtime_prefix + each for each in runtime])

    def comment(self, text: str | Sequence[str]) -> Lines:
        return [re.sub(r"^//( *)\+build", r"//\1+ build", line) for line in super().comment(text)]

    def documented(self, text: str) -> Lines:
        """One plain paragraph, in which gofmt finds no list, heading or quotation to rewrite."""
        return self.comment(re.sub(r"([`'])(?=\1)", r"\1 ", " ".join(text.split())))

    def private_name(self, name: str) -> str:
        return self.runtime_prefix + camel(name)

    def constant_case(self, symbol: str) -> str:
        return symbol

    def integer(self, number: int, kind: Type) -> str:
        if kind is Type.BIG:
            return (
                f"big.NewInt({number})"
                if abs(number) < 1 << 63
                else self.call_runtime("big_of", f'"{number}"')
            )
        return f"{number:#x}" if number >= 1 << 16 else str(number)

    def line(self, form: str, *fields: str, type: str = "") -> Lines:
        return [self.syntax[form].format(*fields[:-1], spaced(fields[-1]))]

    def let(self, variable: Variable, value: Expression, mutable: bool) -> Lines:
        if variable.type is Type.WORD and not variables_read([Return(value)]):
            return self.line("let", self.name(variable), f"int64({self.expression(value)})")
        return super().let(variable, value, mutable)

    def signed_choice(self, number: Expression, positive: str, negative: str) -> str:
        return self.call_runtime("sign", self.expression(number)) + ", true" * positive.endswith("true")

    def answer(self, sign: int | None) -> str:
        return "0, false" if sign is None else f"{sign}, true"

    def constructed(self, status: str, values: str) -> str:
        return f"{status} == 0"

    def constant(self, name: str, value: float) -> str:
        return f"const {name} float64 = {value.hex()}\n"

    def if_present(self, integers: str, value: str, body: Lines) -> Lines:
        return _block(f"if {integers} := {spaced(value)}; {integers} != nil", body)

    def _declared(self, pairs: Sequence[tuple[str, str]]) -> str:
        runs = groupby(pairs, lambda pair: pair[1])
        return ", ".join(f"{', '.join(name for name, _ in run)} {kind}" for kind, run in runs)

    def function(self, function: Function) -> Lines:
        name = self.private(function.name)
        parameters = self._declared([(self.name(x), self.type_of(x)) for x in function.parameters])
        head = f"func {name}({parameters}) {self.types[function.result]}"
        return self.documented(function.about) + _block(head, self.block(function.body))

    def _arguments(
        self, group: Group, read: Collection[Variable], is_flat: bool = False
    ) -> tuple[str, Lines]:
        """The parameters, and the lines that name their coordinates.

        Once this function is inlined, only a conversion keeps the caller's products out of its sums.
        """
        element, pairs, lines = self.elements[self.program.options.input_type], list[tuple[str, str]](), []
        variables = iter(group.parameters)
        for each in group.arguments:
            name, own = self.arguments[each.name], list(islice(variables, each.size))
            if is_array := bool(each.dimension) and not is_flat:
                pairs.append((name, f"[{each.size}]{element}"))
                sources = [f"{name}[{at}]" for at in range(each.size)]
            else:
                sources = list(map(self.name, own))
                pairs += [(source, element) for source in sources]
            used = {x: f"{element}({source})" for x, source in zip(own, sources, strict=True) if x in read}
            if used and (is_array or element.startswith("float")):
                lines.append(
                    f"{', '.join(map(self.name, used))} {':' * is_array}= {', '.join(used.values())}"
                )
        return self._declared(pairs), lines

    def statement(self, statement: Statement, is_last: bool) -> Lines:
        """Go leaves open whether a returned variable is read before a call beside it has filled it."""
        if isinstance(statement, Return) and self.role != "private" and self.gives_point:
            value, ok = self._results
            return [f"{ok} = {spaced(self.result(statement.value))}", f"return {value}, {ok}"]
        return super().statement(statement, is_last)

    def _start(self, entry: Entry) -> str:
        """Gives the results of its last function."""
        self.start_entry(entry)
        answer, ok = self._results = self.local("value" if self.result_size else "sign"), self.local("ok")
        if entry.result:
            self.names[entry.result] = f"{answer}[:]"
        kind = f"[{self.result_size}]" * self.gives_point + ("float64" if self.result_size else "int")
        return f"({answer} {kind}, {ok} bool)"

    def _whole(self, entry: Entry, name: str, doc: str, is_flat: bool = False) -> Lines:
        results, (group,) = self._start(entry), entry.groups
        parameters, opening = self._arguments(group, variables_read(group.body), is_flat)
        head = f"func {name}({parameters}) {results}"
        return self.documented(f"{name}: {doc}") + _block(head, opening + self.block(group.body))

    def _staged(self, entry: Entry) -> list[Lines]:
        """One function for each group. All but the last return what later groups need."""
        results, read = self._start(entry), variables_read(x for each in entry.groups for x in each.body)
        state, fields, blocks = self.local("state"), dict[Variable, str](), list[Lines]()
        name, doc, stage = f"{self.type_name}Bind", " ".join(self.doc(entry)), ""
        for number, group in enumerate(entry.groups):
            parameters, body = self._arguments(group, read)
            body += self.block(group.body)
            if group is entry.groups[-1]:
                head = f"func ({state} *{stage}) Sign({parameters}) {results}"
                blocks.append(
                    self.documented("Sign: The exact sign, given the last group.") + _block(head, body)
                )
                break
            receiver, stage = f"({state} {stage}) " if number else "", f"{self.type_name}Stage{number + 1}"
            fields = {x: fields.get(x) or self.name(x) for x in entry.kept(number)}
            body.append(f"return {stage}{{{', '.join(map(self.name, fields))}}}")
            about = f"{stage} is the work so far. Only {name} makes a valid one."
            held = [f"{', '.join(fields.values())} float64"] if fields else []
            blocks.append(self.documented(about) + _block(f"type {stage} struct", held))
            head = f"func {receiver}{name}({parameters}) {stage}"
            blocks.append(self.documented(f"{name}: {doc}") + _block(head, body))
            self.names |= {each: f"{state}.{field}" for each, field in fields.items()}
            name, doc = "Bind", "Does the work on the next group."
        return blocks

    def entry(self, entry: Entry) -> list[Lines]:
        name, doc = self.type_name, " ".join(self.doc(entry))
        if entry.role != "main":
            return (
                self._staged(entry) if entry.role == "staged" else [self._whole(entry, f"{name}Filter", doc)]
            )
        flat = f"As {name}, and faster: Go passes numbers in registers, but copies arrays."
        return [self._whole(entry, name, doc), self._whole(entry, f"{name}Flat", flat, is_flat=True)]


def file_name(name: str) -> str:
    return name + "_" * ("_" in name and name.rpartition("_")[2] in _ENDINGS.split()) + ".go"


def render(program: Program, banner: Sequence[str] = ()) -> dict[str, str]:
    package, runtime = PACKAGES.chosen(program.options), read_runtime("go", COMMENTS)
    printer = _Go(program, sorted(runtime.names))
    code = paragraphs(printer.sections([x for each in printer.program.entries for x in printer.entry(each)]))
    own = re.compile(rf"(?<![\w.])(?=(?:{'|'.join(sorted(runtime.names))})\b)")
    used = [
        [line if line.lstrip().startswith("//") else own.sub(printer.runtime_prefix, line) for line in block]
        for block in runtime.blocks_for(code, printer.runtime_prefix)
    ]
    constants = "\n".join(printer.constants()).splitlines()
    body = paragraphs([code, constants, printer.heading(RUNTIME) if used else [], *used])
    text = re.sub(COMMENTS, "", "\n".join(body))
    paths = [f'"{each}"' for each in _IMPORTS if re.search(rf"\b{each.rpartition('/')[2]}\.", text)]
    blocks = [
        printer.opening(banner),
        ["// Code generated by certify. DO NOT EDIT."],
        [f"package {package}"],
        ["import (", *indented(paths), ")"] if paths else [],
        body,
    ]
    tabbed = (re.sub(r"^( {4})+", lambda found: "\t" * (len(found[0]) // 4), x) for x in paragraphs(blocks))
    return {file_name(program.name): text_of(tabbed)}
