"""One class of static methods, as Java and C# have it."""

import html
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import ClassVar

from certify.program.expressions import Type, Variable
from certify.program.functions import Entry, Function, Group
from certify.targets.shared.layout import Lines, braced, paragraphs, wrapped
from certify.targets.shared.printer import BRACES, RUNTIME
from certify.targets.shared.runtimes import Runtime
from certify.targets.shared.scalar import ScalarPrinter

TYPES = {
    Type.DOUBLE: "double",
    Type.SIGN: "int",
    Type.COUNT: "int",
    Type.WORD: "long",
    Type.RESULT: "double[]",
}
COMMENTS = r"(?m)^ *(?://.*|/\*\*(?s:.*?)\*/)"


def as_markup(line: str) -> str:
    """Text that is ASCII, and holds no tag of HTML, XML or Javadoc."""
    return html.escape(line, quote=False).replace("@", "&#64;").encode("ascii", "xmlcharrefreplace").decode()


class ClassPrinter(ScalarPrinter):
    runtime_prefix = "Runtime."
    elements: ClassVar[Mapping[str, str]] = {
        "float64": "double",
        "float32": "float",
        "int32": "int",
        "int64": "long",
    }
    syntax: ClassVar[Mapping[str, str]] = BRACES | dict.fromkeys(("let", "mutable"), "{type} {} = {};")
    # The modifiers of the class of a stage, of its fields, and of the runtime's class.
    modifiers: ClassVar[tuple[str, str, str]]
    # What lets the other classes of the file see a member.
    in_file: ClassVar[str]
    filter_type: ClassVar[str]

    @abstractmethod
    def documented(self, text: Sequence[str]) -> Lines: ...

    @abstractmethod
    def method_name(self, name: str) -> str: ...

    def detached(self, parameters: Sequence[Variable]) -> Lines:
        """What makes each argument one number of its declared type."""
        return []

    def method(self, head: str, parameters: Sequence[Variable], body: Lines, first: str = "") -> Lines:
        declared = [*filter(None, [first]), *(f"{self.type_of(x)} {self.name(x)}" for x in parameters)]
        return braced(f"{head}({', '.join(declared)})", body)

    def function_body(self, function: Function) -> Lines:
        return self.block(function.body)

    def function(self, function: Function) -> Lines:
        for each in function.parameters:
            self.name(each)
        head = f"private static {self.types[function.result]} {self.private(function.name)}"
        return self.comment(function.about) + self.method(
            head, function.parameters, self.function_body(function)
        )

    def if_present(self, integers: str, value: str, body: Lines) -> Lines:
        named = self.line("let", integers, value, type=f"{self.types[Type.BIG]}[]")
        return named + braced(f"if ({integers} != null)", body)

    def _opened(self, group: Group) -> Lines:
        return self.detached(group.parameters) + self.block(group.body)

    def _whole(self, entry: Entry) -> list[Lines]:
        (group,), doc = entry.groups, self.documented(self.doc(entry))
        kind = self.filter_type if entry.role == "filter" else "double" if self.result_size else "int"
        name = self.public_name(entry)
        if not entry.result:
            return [doc + self.method(f"public static {kind} {name}", group.parameters, self._opened(group))]
        head, size = f"public static double[] {name}", self.result_size
        call = wrapped(f"return {name}({self.listed(group.parameters)}, new double[{size}]);")
        about = (
            f"The same with no new array: fills the first {size} cells of the last argument, and returns it."
        )
        into = self.method(head, [*group.parameters, entry.result], self._opened(group))
        return [doc + self.method(head, group.parameters, call), self.documented([about]) + into]

    def _staged(self, entry: Entry) -> list[Lines]:
        """A class for each group but the last. Its constructor does the work on that group."""
        final, field, _ = self.modifiers
        earlier, fields, classes = self.local("earlier"), dict[Variable, str](), []
        bind, last = self.method_name("bind"), len(entry.groups) - 1

        def binding(number: int, modifier: str, *before: str) -> Lines:
            parameters = entry.groups[number].parameters
            made = f"return new Stage{number + 1}({', '.join([*before, self.listed(parameters)])});"
            return self.method(f"public {modifier}Stage{number + 1} {bind}", parameters, wrapped(made))

        first = self.documented(self.doc(entry)) + binding(0, "static ")
        for number, group in enumerate(entry.groups[:-1]):
            self.names |= {each: f"{earlier}.{name}" for each, name in fields.items()}
            body = self._opened(group)
            fields = {each: fields.get(each) or self.name(each) for each in entry.kept(number)}
            body += [f"this.{name} = {self.name(each)};" for each, name in fields.items()]
            before = f"Stage{number} {earlier}" if number else ""
            constructor = self.method(f"{self.in_file} Stage{number + 1}", group.parameters, body, before)
            self.names |= fields
            if number + 1 < last:
                step = self.documented(["Does the work on the next group."]) + binding(number + 1, "", "this")
            else:
                head, parameters = f"public int {self.method_name('sign')}", entry.groups[last].parameters
                step = self.documented(["The exact sign, given the last group."])
                step += self.method(head, parameters, self._opened(entry.groups[last]))
            held = wrapped(f"{self.in_file} {field} double {', '.join(fields.values())};") if fields else []
            about = self.documented(["The work so far. It never changes, so threads may share it."])
            members = paragraphs([held, constructor, step])
            classes.append(about + braced(f"public {final} class Stage{number + 1}", members))
        return [first, *classes]

    def members(self, runtime: Runtime) -> Lines:
        entries: list[Lines] = []
        for each in self.program.entries:
            self.start_entry(each)
            for parameter in (x for group in each.groups for x in group.parameters):
                self.name(parameter)
            entries += self._staged(each) if each.role == "staged" else self._whole(each)
        code = paragraphs(self.sections(entries))
        used = paragraphs(runtime.blocks_for(code, self.runtime_prefix))
        inner = self.heading(RUNTIME) + braced(f"private {self.modifiers[2]} class Runtime", used)
        return paragraphs([code, self.constants(), inner if used else []])
