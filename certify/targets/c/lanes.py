"""The first filters on a vector of rows, as the body of a macro in which `cfy_V` is the vector type."""

from certify.graph.definition import Branch, Decision, Outcome, tests_of
from certify.graph.infix import infix
from certify.graph.names import Namer
from certify.graph.nodes import Node, inputs_of, variable, walk
from certify.program.filters import FloatFilter
from certify.program.lowering import lets_for
from certify.program.routines import Input, Program
from certify.targets.c.layout import declaration, listed
from certify.targets.c.names import Names
from certify.targets.c.statements import float_calls

VECTOR = "cfy_V"
# Every filter runs in every lane, so with many tests a row is quicker alone, where it meets only a few.
MAX_VECTOR_TESTS = 8
_INTEGERS = f"{VECTOR}##_int"


def call(operation: str, *operands: object) -> str:
    return f"{VECTOR}##_{operation}({', '.join(map(str, operands))})"


def _steps_without_zeros(decision: Decision) -> list[int]:
    """The steps that can be met when no test gives 0, each after those that it leads to."""
    reached = {len(decision.steps) - 1}
    for number, step in reversed(list(enumerate(decision.steps))):
        if number in reached and isinstance(step, Branch):
            reached |= {step.targets[0], step.targets[2]}
    return sorted(reached)


def vector_filters(program: Program) -> dict[int, FloatFilter]:
    """By test, filters that settle a row when all are sure. Empty if rows are better run one by one."""
    decision = program.definition.decision
    tests = {test for step in _steps_without_zeros(decision) for test in tests_of(decision.steps[step])}
    filters = {test: filter for test in sorted(tests) if (filter := program.first_filters[test])}
    # Only a filter that reads an input vouches that it is finite.
    read = inputs_of(*(root for filter in filters.values() for root in filter.roots))
    fits = len(filters) == len(tests) <= MAX_VECTOR_TESTS and len(read) == len(program.inputs)
    return filters if fits else {}


class LanePrinter:
    """`lines` computes `answer`: each lane's sign for the rows from `row` on, or CERTIFY_UNKNOWN."""

    def __init__(self, names: Names, filters: dict[int, FloatFilter], namer: Namer, row: str) -> None:
        self._names, self._program, self._namer, self._row = names, names.program, namer, row
        self.lines: list[str] = []
        loaded = self._load([root for each in filters.values() for root in each.roots])
        filters = {test: each.with_nodes(loaded) for test, each in filters.items()}
        lets = lets_for(list(filters.values()), {}, namer)
        for let in lets.lets.values():
            text = self._expression(let.value)
            self.lines += declaration(VECTOR, let.name, call("pin", text) if let.pinned else text)
        pairs = [(lets[each.threshold], abs(lets[each.value])) for each in filters.values()]
        pairs += [(lets[guard.node], guard.bound) for each in filters.values() for guard in each.guards]
        comparisons = dict.fromkeys(call("less", *map(self._expression, pair)) for pair in pairs)
        sure = namer.fresh("sure")
        self.lines += listed(f"const {_INTEGERS} {sure} = ", comparisons, ";", separator=" &")
        sign = self._decide({test: self._expression(lets[each.value]) for test, each in filters.items()})
        self.answer = call("pick", sure, sign, call("small", "CERTIFY_UNKNOWN"))

    def _expression(self, root: Node) -> str:
        def leaf(node: Node) -> str | None:
            return call("all", self._names.constant(node)) if node.op == "constant" else node.name or None

        return infix(root, leaf, float_calls(f"{VECTOR}##"))

    def _sources(self, node: Node) -> list[Input]:
        return [self._program.inputs[each.index] for each in node.operands or [node]]

    def _is_difference_of_points(self, node: Node) -> bool:
        if node.op != "sub" or any(each.op != "input" for each in node.operands):
            return False
        left, right = self._sources(node)
        alike = left.axis == right.axis and left.argument.size == right.argument.size
        return alike and not self._names.conversion(left)

    def _load(self, roots: list[Node]) -> dict[Node, Node]:
        """Points are subtracted before their axes are sorted out, where that leaves fewer arrays to sort."""

        def arrays(nodes: list[Node]) -> int:
            return len({tuple(source.argument for source in self._sources(node)) for node in nodes})

        differences = set(filter(self._is_difference_of_points, walk(roots)))
        leaves = [node for node in walk(roots, differences) if node.op == "input" or node in differences]
        loaded = {}
        for node in min(inputs_of(*roots), leaves, key=arrays):
            first, *_ = sources = self._sources(node)
            starts = [f"{each.argument.name} + {each.argument.size} * {self._row}" for each in sources]
            if conversion := self._names.conversion(first):
                text = call("each", conversion, f"{starts[0]} + {first.axis}", first.argument.size)
            else:
                text = call(
                    "difference" if node.operands else "axis", *starts, first.argument.size, first.axis
                )
            name = self._namer.fresh("_".join(each.name for each in sources).lower())
            self.lines.append(f"const {VECTOR} {name} = {text};")
            loaded[node] = variable(name)
        return loaded

    def _outcome(self, outcome: Outcome, values: dict[int, str]) -> str:
        if outcome.sign is None or (outcome.sign == 0 and self._program.definition.tie_break):
            return call("small", "CERTIFY_UNKNOWN")
        factors = [call("sign", values[test]) for test in outcome.factors]
        return " * ".join(
            factors if factors and outcome.sign == 1 else [call("small", outcome.sign), *factors]
        )

    def _decide(self, values: dict[int, str]) -> str:
        """Follows the decision in every lane at once."""
        decision = self._program.definition.decision
        answers: dict[int, str] = {}
        for number in _steps_without_zeros(decision):
            step = decision.steps[number]
            if isinstance(step, Branch):
                negative = call("less", values[step.test], call("all", 0))
                text = call("pick", negative, answers[step.targets[0]], answers[step.targets[2]])
            else:
                text = self._outcome(step, values)
            answers[number] = self._namer.numbered("step")
            self.lines.append(f"const {_INTEGERS} {answers[number]} = {text};")
        return answers[len(decision.steps) - 1]
