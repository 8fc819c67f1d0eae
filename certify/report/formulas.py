"""The formula and the filters, written out for a reader."""

from dataclasses import replace
from functools import partial

from certify.analysis.inputs import over_doubles
from certify.graph.definition import Definition, Rewritten
from certify.graph.infix import infix
from certify.graph.names import Namer
from certify.graph.nodes import Node, fold, make, rebuilt, variable, walk
from certify.program.filters import FloatFilter
from certify.program.formulas import formula_lines
from certify.program.functions import Program
from certify.program.naming import Lets

__all__ = ["FilterText", "formula_of", "name_of_test"]


def name_of_test(definition: Definition, test: int | tuple[int, ...]) -> str:
    """`test3.5` is the fifth test of the predicate that the third one calls."""
    path = (test,) if isinstance(test, int) else test
    is_alone = len(definition.decision.tests) == len(path) == 1
    return "value" if is_alone else "test" + ".".join(str(each + 1) for each in path)


def formula_of(definition: Definition) -> list[str]:
    """Operations on two inputs come first, and each test has the name that the rest of the report uses."""
    tests = definition.decision.tests
    names = {
        test.expression: name_of_test(definition, number) for number, test in enumerate(tests) if test.forms
    }
    lines = formula_lines(
        replace(definition, labels=definition.labels | names), partial(name_of_test, definition)
    )
    coordinates = definition.coordinate_names()
    differences = {
        line: (len(words[0]), words[0])
        for line in lines
        if len(words := line.split()) == 5 and words[1] == "=" and {words[2], words[4]} <= set(coordinates)
    }
    rest = [line for line in lines if line not in differences]
    bare = [f"# {name} is {coordinates[node.index]}" for node, name in names.items() if node.op == "input"]
    cleared = [
        f"# sign({name_of_test(definition, number)}) is taken as {'-' * (test.sign < 0)}"
        + (
            " * ".join(f"sign({name_of_test(definition, each)})" for each in test.factors)
            if test.sign and test.factors
            else str(abs(test.sign))
        )
        for number, test in enumerate(tests)
        if isinstance(test, Rewritten)
    ]
    return [*sorted(differences, key=differences.__getitem__), *rest, *bare, *cleared]


class FilterText:
    """`value_lines` compute the filter's value, and `test_lines` decide whether to believe it."""

    def __init__(self, program: Program, stage: str, filter: FloatFilter) -> None:
        definition = program.definition
        self._prefix, self._inputs = f"{stage}_".replace("-", "_"), [each.name for each in program.inputs]
        nodes = over_doubles(definition.decision.roots, program.options)
        labels = {nodes[node]: label for node, label in definition.labels.items() if node in nodes}
        namer = Namer([*self._inputs, *(self.name_of(each.symbol) for each in program.constants)])
        self._value = Lets([filter.value], filter.labels | labels | {filter.value: "value"}, namer)
        self._named = {node: variable(let.name) for node, let in self._value.lets.items()}
        self.value_lines = self._lines(self._value)

        known = self._named | {
            node: variable(self._inputs[node.index]) for node in walk(filter.roots) if node.op == "input"
        }

        def rule(node: Node, operands: list[Node]) -> Node:
            """The magnitude of a name becomes a name, and a tree of maxima becomes one."""
            if node.op == "abs" and operands[0].op == "variable":
                return variable(f"|{operands[0].name}|")
            if node.op not in ("max", "min"):
                return rebuilt(node, operands)
            parts = [
                part
                for old, new in zip(node.operands, operands, strict=True)
                for part in (new.operands if new.op == node.op and old not in filter.labels else [new])
            ]
            return make(node.op, *dict.fromkeys(parts))

        short = fold(filter.roots, rule, known)
        names = {short[node]: label for node, label in filter.labels.items() if node in short}
        test = Lets(
            [short[root] for root in filter.roots], names | {short[filter.threshold]: "threshold"}, namer
        )
        value, threshold = (self._spell(test[short[each]]) for each in (filter.value, filter.threshold))
        guards = [
            f"{self._spell(test[short[each.node]])} < {self._spell(each.bound)}" for each in filter.guards
        ]
        self.test_lines = self._lines(test)
        self.verdict_lines = [
            f"if |{value}| > {threshold}",
            *(f"and {each}" for each in guards),
            f"then return sign({value})",
        ]

    def name_of(self, symbol: str) -> str:
        """A constant's name without its stage, unless an input has that."""
        key = symbol.removeprefix(self._prefix)
        return symbol if key in self._inputs else key

    def _spell(self, root: Node) -> str:
        def leaf(node: Node) -> str | None:
            if node.op in ("max", "min"):
                return f"{node.op}({', '.join(map(self._spell, node.operands))})"
            if node.op == "constant" and not node.name:
                return f"{float(node.number):.17g}" if node.number > 1e-9 else f"{float(node.number):.3g}"
            if node.op == "input":
                return self._inputs[node.index]
            return (self.name_of(node.name) if node.op == "constant" else node.name) or None

        return infix(root, leaf, {"abs": "|{}|", "sqrt": "sqrt({})", "pin": "{}"})

    def _lines(self, lets: Lets) -> list[str]:
        return [f"{let.name} = {self._spell(let.value)}" for let in lets.lets.values()]

    def operation(self, node: Node) -> str:
        """A node of the value, in the names of `value_lines`."""
        return self._spell(self._value[node])
