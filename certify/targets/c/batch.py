"""The batch function: the first filters on vectors of rows, then the whole cascade on undecided rows."""

from certify.graph.definition import Branch, Decision, tests_of
from certify.graph.infix import infix
from certify.graph.nodes import Node, inputs_of
from certify.program.filters import FloatFilter
from certify.program.lowering import lets_for
from certify.program.routines import Program
from certify.targets.c.layout import block, function, indented, listed
from certify.targets.c.names import Names
from certify.targets.c.statements import float_calls

# Every filter runs in every lane, so with many tests a row is quicker alone, where it meets only a few.
MAX_VECTOR_TESTS = 8
# Undecided rows are revisited while they are still in the first-level cache.
ROWS_PER_BLOCK = 128
_VECTOR = "cfy_V"


def _steps_without_zeros(decision: Decision) -> list[int]:
    """The steps that can be met when no test gives 0, each after those that it leads to."""
    reached = {len(decision.steps) - 1}
    for number, step in reversed(list(enumerate(decision.steps))):
        if number in reached and isinstance(step, Branch):
            reached |= {step.targets[0], step.targets[2]}
    return sorted(reached)


def vector_filters(program: Program) -> dict[int, FloatFilter]:
    """By test, filters that settle a row when all are sure. None if the program is better run row by row."""
    decision = program.definition.decision
    tests = sorted(
        {test for step in _steps_without_zeros(decision) for test in tests_of(decision.steps[step])}
    )
    filters = {test: filter for test in tests if (filter := program.first_filters[test])}
    # Only a filter that reads an input vouches that it is finite.
    read = inputs_of(*(root for filter in filters.values() for root in filter.roots))
    fits = len(filters) == len(tests) <= MAX_VECTOR_TESTS and len(read) == len(program.inputs)
    return filters if fits else {}


class BatchPrinter:
    def __init__(self, names: Names) -> None:
        self.names, self.program = names, names.program
        self.namer = names.namer()
        self.count, self.signs, self.row, self.end = map(self.namer.fresh, ("n", "signs", "row", "end"))
        self.arrays = [each.name for each in names.arguments]
        self.parameters = [
            *(f"const {names.element} *{name}" for name in self.arrays),
            f"int8_t *{self.signs}",
        ]
        self.inputs: dict[int, str] = {}

    def parts(self) -> list[list[str]]:
        count, signs, row, end = self.count, self.signs, self.row, self.end
        arguments = [
            f"{each.name} + {each.size} * {row}" if each.dimension else f"{each.name}[{row}]"
            for each in self.names.arguments
        ]
        one_row = listed(f"{signs}[{row}] = (int8_t){self.names.public()}(", arguments, ");")
        body = [f"size_t {row} = 0;", *block(f"for (; {row} < {count}; {row}++)", one_row)]
        kernels = []
        if filters := vector_filters(self.program):
            kernels = self._kernels(filters)
            stop = f"{count} - {row} < {ROWS_PER_BLOCK} ? {count} : {row} + {ROWS_PER_BLOCK}"
            dispatch = f"const size_t {end} = CFY1_DISPATCH({self.names.private('lanes')}, ("
            undecided = f"for (; ({row} = cfy1_next_unknown({signs}, {row}, {end})) < {end}; {row}++)"
            blocks = [
                *listed(dispatch, [row, stop, *self.arrays, signs], "));"),
                f"if ({end} <= {row}) break;",
                *block(undecided, one_row),
            ]
            body[1:1] = block("for (;;)", blocks)
        head = f"CFY1_PUBLIC void {self.names.public('batch')}"
        summary = (
            f"// Each argument is an array of {count} rows, one after another. None may overlap {signs}."
        )
        return [kernels, [summary, *function(head, [f"size_t {count}", *self.parameters], body)]]

    def _kernels(self, filters: dict[int, FloatFilter]) -> list[str]:
        row, end, macro = self.row, self.end, f"CFY_{self.program.name}_KERNEL"
        loop = block(f"for (; {end} - {row} >= cfy_lanes; {row} += cfy_lanes)", self._lanes(filters))
        head = f"CFY1_OUTLINE size_t {self.names.private('lanes')}##cfy_lanes"
        kernel = function(
            head, [f"size_t {row}", f"size_t {end}", *self.parameters], [*loop, f"return {row};"]
        )
        lines = [f"#define {macro}({_VECTOR}, cfy_lanes)", *indented(kernel)]
        return [
            "// The first stage on whole vectors of type cfy_V. It gives the row at which it stopped.",
            *(line + " \\" for line in lines[:-1]),
            lines[-1],
            f"CFY1_KERNELS({macro})",
        ]

    def _leaf(self, node: Node) -> str | None:
        if node.op == "constant":
            return f"{_VECTOR}##_all({self.names.constant(node)})"
        return self.inputs[node.index] if node.op == "input" else node.name if node.op == "variable" else None

    def _expression(self, root: Node) -> str:
        return infix(root, self._leaf, float_calls(f"{_VECTOR}##"))

    def _loads(self) -> list[str]:
        lines = []
        for argument in self.names.arguments:
            loads, start = [], f"{argument.name} + {argument.size} * {self.row}"
            for index, source in enumerate(self.program.inputs):
                if source.argument == argument:
                    name = self.inputs[index] = self.namer.fresh(
                        source.name if source.name.islower() else "input"
                    )
                    if conversion := self.names.conversion(source):
                        loads.append(
                            f"{name} = {_VECTOR}##_each({conversion}, {start} + {source.axis}, {argument.size})"
                        )
                    else:
                        loads.append(f"{name} = {_VECTOR}##_axis({start}, {argument.size}, {source.axis})")
            lines += listed(f"const {_VECTOR} ", loads, ";")
        return lines

    def _lanes(self, filters: dict[int, FloatFilter]) -> list[str]:
        lines = self._loads()
        lets = lets_for(list(filters.values()), {}, self.namer)
        for let in lets.lets.values():
            text = self._expression(let.value)
            lines.append(
                f"const {_VECTOR} {let.name} = {f'{_VECTOR}##_pin({text})' if let.pinned else text};"
            )
        comparisons = [
            f"{_VECTOR}##_less({self._expression(low)}, {self._expression(high)})"
            for each in filters.values()
            for low, high in (
                (lets[each.threshold], abs(lets[each.value])),
                *((lets[guard.node], guard.bound) for guard in each.guards),
            )
        ]
        sure = self.namer.fresh("sure")
        lines += listed(f"const {_VECTOR}##_int {sure} = ", dict.fromkeys(comparisons), ";", separator=" &")
        answer = self._answer(
            {test: self._expression(lets[each.value]) for test, each in filters.items()}, lines
        )
        picked = f"{_VECTOR}##_pick({sure}, {answer}, {_VECTOR}##_small(CERTIFY_UNKNOWN))"
        return [*lines, f"{_VECTOR}##_store({self.signs} + {self.row}, {picked});"]

    def _answer(self, values: dict[int, str], lines: list[str]) -> str:
        """Follows the decision in every lane at once, adding to `lines`."""
        definition = self.program.definition
        answers: dict[int, str] = {}
        for number in _steps_without_zeros(definition.decision):
            step = definition.decision.steps[number]
            if isinstance(step, Branch):
                negative = f"{_VECTOR}##_less({values[step.test]}, {_VECTOR}##_all(0))"
                text = f"{_VECTOR}##_pick({negative}, {answers[step.targets[0]]}, {answers[step.targets[2]]})"
            elif step.sign is None or (step.sign == 0 and definition.tie_break):
                text = f"{_VECTOR}##_small(CERTIFY_UNKNOWN)"
            else:
                factors = [f"{_VECTOR}##_sign({values[test]})" for test in step.factors]
                text = " * ".join(
                    factors if factors and step.sign == 1 else [f"{_VECTOR}##_small({step.sign})", *factors]
                )
            answers[number] = self.namer.numbered("step")
            lines.append(f"const {_VECTOR}##_int {answers[number]} = {text};")
        return answers[len(definition.decision.steps) - 1]
