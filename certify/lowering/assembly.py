"""Joins the stages' solutions for each shape of test into one program."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from certify.analysis.gauges import is_atom
from certify.analysis.inputs import inputs_for, over_doubles, parts_of
from certify.analysis.shapes import Shapes, Use, unstaged
from certify.graph.definition import Called, Definition, Rewritten, tests_of
from certify.graph.nodes import Node, count_operations, input_node, inputs_of, substitute
from certify.lowering.cascades import Shape, lower_test
from certify.lowering.constructed import ROUNDED, ConstructedSigns, as_constructed, as_plain
from certify.lowering.decisions import Resolution, Steps, comparison
from certify.lowering.exact import ExactSigns
from certify.lowering.frames import Frame, Library
from certify.lowering.lanes import lower_lanes
from certify.lowering.recipes import lower_recipe
from certify.lowering.rounding import lower_values
from certify.lowering.staging import hoisted
from certify.lowering.ties import lower_tie_break
from certify.program.expressions import FALSE, TRUE, Call, Expression, Type, Variable, op
from certify.program.features import Feature
from certify.program.filters import FloatFilter
from certify.program.functions import Constant, Entry, Group, Program
from certify.program.statements import NO_SIGN, Block, If, Let, Return, Statement, When, with_expressions
from certify.program.tidying import tidied

# The most operations of filters that are copied into their callers: for one shape, and for a public function.
MAX_INLINED_PER_SHAPE, MAX_INLINED = 400, 200
_CONVERSIONS = {"whole": "given.{}", "high": "given.high", "low": "given.low"}


class _Assembly:
    def __init__(
        self, definition: Definition, shapes: Shapes, planned: Sequence[Shape], cascade: Sequence[str]
    ) -> None:
        self.definition, self.shapes, self.options, self.cascade = definition, shapes, shapes.options, cascade
        self.library = Library()
        self.exact = ExactSigns(self.library, self.options)
        self.inputs = inputs_for(definition, self.options)
        self.on_points = None
        if self.options.constructed:
            self.inputs = as_constructed(self.inputs)
            self.on_points = ConstructedSigns(self.library, self.exact, shapes, planned)
            planned = [
                replace(x, solutions={k: v for k, v in x.solutions.items() if k != ROUNDED}) for x in planned
            ]
        self.uses = {each: shapes.uses(unstaged(each), is_called=True) for each in definition.callees}
        self.uses[definition] = shapes.uses(definition)
        counts = Counter(use.shape for uses in self.uses.values() for use in uses.values())
        self.sizes = [count_operations(each.task.forms[0]) * counts[at] for at, each in enumerate(planned)]
        numbers = [at for at, each in enumerate(planned) if not is_atom(each.task.forms[0])]
        self.lowered = {
            at: lower_test(
                self.library,
                self.exact,
                planned[at],
                str(place) * (len(numbers) > 1),
                planned[at].task.alone or self.sizes[at] <= MAX_INLINED_PER_SHAPE,
            )
            for place, at in enumerate(numbers, 1)
        }
        self.values: dict[tuple[Node, ...], str] = {}
        self.callees: dict[Definition, str] = {}
        tie_break = definition.tie_break
        self.tie_break = tie_break and lower_tie_break(
            self.library, self.untied, self.inputs, tie_break, self.options
        )

    def exactly(self, frame: Frame, forms: Sequence[Node]) -> tuple[Block, Expression]:
        return ((), comparison(frame, forms[0])) if is_atom(forms[0]) else self.exact.of(frame, forms[0])

    def untied(self, frame: Frame, root: Node) -> tuple[Block, Expression]:
        """The sign of an expression of the tie-break, which no stage has planned for."""
        if self.on_points:
            return (), self.on_points.of(frame, [root], self.exactly, is_planned=False)
        return self.exactly(frame, [root])

    def by_shape(self, frame: Frame, use: Use, whole: Expression) -> Expression:
        if is_atom(form := self.shapes.tasks[use.shape].forms[0]):
            return comparison(frame, substitute(form, use.renaming))
        return frame.call(self.lowered[use.shape].test, use.sources, whole)

    def plainly(self, frame: Frame, forms: Sequence[Node]) -> tuple[Block, Expression]:
        return (), self.by_shape(frame, self.shapes.use(forms, as_plain(frame.inputs), {}), TRUE)

    def resolution(self, frame: Frame, definition: Definition, number: int, whole: Expression) -> Resolution:
        if isinstance(test := definition.decision.tests[number], Called):
            return Resolution(
                frame.call(self.callees[test.callee], parts_of(test.operands, self.options), whole), True
            )
        if self.on_points:
            return Resolution(self.on_points.of(frame, test.forms, self.plainly), True)
        use = self.uses[definition][number]
        return Resolution(self.by_shape(frame, use, whole), use.shape in self.lowered)

    def opening(self, frame: Frame) -> list[Statement]:
        """Every stage notices an input of its test that is not finite, so the first test's need no check."""
        decision, unseen = self.definition.decision, set(map(input_node, range(len(self.inputs))))
        for number in tests_of(decision.steps[-1])[:1]:
            test = decision.tests[number]
            for each in test.factors if isinstance(test, Rewritten) else [number]:
                if (use := self.uses[self.definition].get(each)) and use.shape in self.lowered:
                    read = [set(inputs_of(form)) for form in self.shapes.tasks[use.shape].forms]
                    unseen -= {use.renaming[node] for node in set.intersection(*read)}
        return frame.refusal_unless_finite(unseen) if self.options.input_type.startswith("float") else []

    def on_zero(self, frame: Frame, whole: Expression) -> Block:
        if not self.tie_break:
            return ()
        return (If(op("truth.not", whole), (NO_SIGN,)), Return(frame.call(self.tie_break)))

    def on_values(self, frame: Frame, out: Variable, values: Sequence[Node]) -> Statement:
        if (key := tuple(values)) not in self.values:
            nodes = over_doubles(values, self.options)
            roots = [nodes[each] for each in values]
            self.values[key] = lower_values(
                self.library, self.exact, self.inputs, roots, "integer" in self.cascade
            )
        return Return(frame.call(self.values[key], None, out))

    def define_callee(self, callee: Definition) -> None:
        frame = Frame(self.library, inputs_for(callee, self.options))
        whole = frame.variable("whole", Type.TRUTH)
        body = Steps(
            frame, callee.decision, lambda number: self.resolution(frame, callee, number, whole)
        ).body()
        about = f"The predicate {callee.name}, at finite inputs."
        self.callees[callee] = frame.define(
            f"call_{callee.name}", about, body, whole, early=True, inlining="maybe", meaning=callee
        )

    def decision(self, frame: Frame, whole: Variable, out: Variable | None) -> Block:
        """A call of the function that decides. A predicate that is one test needs none of its own."""
        definition = self.definition
        steps = Steps(
            frame,
            definition.decision,
            lambda number: self.resolution(frame, definition, number, whole),
            self.on_zero(frame, whole),
            (lambda values: self.on_values(frame, out, values)) if out else None,
        )
        body = (*self.opening(frame), *steps.body())
        match tidied(body):
            case (Return(Call() as call),) if not out:
                return (Return(call),)
        is_short = sum(self.sizes) <= MAX_INLINED or len(definition.decision.tests) == 1
        about = f"The predicate's branches. Unless `{whole.name}`, each test tries only its first stage."
        more = [whole, out] if out else [whole]
        name = frame.define(
            "decide",
            about,
            body,
            *more,
            early=True,
            inlining="always" if is_short else "never",
            meaning=definition,
        )
        return (Return(frame.call(name, None, *more)),)

    def group(self, frame: Frame, body: Block, stage: int | None = None) -> Group:
        """With the conversion of its arguments to doubles, if they are of another type."""
        pairs = zip(self.definition.arguments, frame.parameters, strict=True)
        own = {argument: variable for argument, variable in pairs if stage in (None, argument.stage)}
        if self.options.input_type == "float64":
            return Group(tuple(own), tuple(own.values()), body)
        parameters, lets = [], []
        for argument, variable in own.items():
            inputs = [each for each in self.inputs if each.argument == argument]
            parts = tuple(dict.fromkeys(each.coordinate for each in inputs)) if argument.dimension else ()
            parameters.append(
                given := Variable(argument.name, Type.GIVEN_POINT if parts else Type.GIVEN, parts)
            )
            doubles = [
                op(
                    _CONVERSIONS[each.part].format(self.options.input_type),
                    op("given.at", given, numbers=(each.axis,)) if parts else given,
                )
                for each in inputs
            ]
            lets.append(Let(variable, op("point.of", *doubles) if variable.parts else doubles[0]))
        return Group(tuple(own), tuple(parameters), (*lets, *body))

    def first_filters(self, without_maxima: bool = False) -> dict[int, FloatFilter]:
        """For the predicate's own tests, over its own inputs."""
        found = {}
        for number, use in self.uses[self.definition].items():
            lowered = self.lowered.get(use.shape)
            if lowered and (first := lowered.first_without_maxima if without_maxima else lowered.first):
                found[number] = first.with_nodes(use.renaming)
        return found

    def staged_bodies(self, frame: Frame, filters: Mapping[int, FloatFilter]) -> list[Block]:
        definition, nodes = self.definition, over_doubles(self.definition.decision.roots, self.options)
        labels = {nodes[node]: label for node, label in definition.labels.items() if node in nodes}
        early, late = hoisted(frame, filters, labels, definition.stage_count - 1)

        def resolve(number: int) -> Resolution:
            if not ((use := self.uses[definition].get(number)) and (lowered := self.lowered.get(use.shape))):
                return self.resolution(frame, definition, number, TRUE)
            return Resolution(
                frame.call(lowered.slow, use.sources), True, filter=late.get(number), labels=labels
            )

        steps = Steps(frame, definition.decision, resolve, self.on_zero(frame, TRUE))
        return [*early, (*self.opening(frame), *steps.body())]

    def staged(self) -> Entry:
        frame = Frame(self.library, self.inputs, keeps=True, owns=True)
        bodies = self.staged_bodies(frame, usual := self.first_filters())
        if (others := self.first_filters(without_maxima=True)) != usual:
            apart = Frame(self.library, self.inputs)
            apart.namer = frame.namer  # so that no variable has two meanings
            pairs = zip(self.staged_bodies(apart, others), bodies, strict=True)
            bodies = [(When(Feature.SLOW_MAXIMUM, *pair),) for pair in pairs]
        groups = tuple(self.group(frame, body, stage) for stage, body in enumerate(bodies))
        return Entry("staged", groups, tuple(frame.caches.values()))

    def recipe(self) -> str:
        definition = self.definition
        if self.options.input_type != "float64":
            return ""
        return lower_recipe(
            self.library, definition, lambda frame, at: self.resolution(frame, definition, at, TRUE)
        )

    def entries(self) -> list[Entry]:
        for callee in self.definition.callees:
            self.define_callee(callee)
        frame = Frame(self.library, self.inputs)
        whole = frame.variable("whole", Type.TRUTH)
        out = frame.variable("out", Type.RESULT) if self.definition.result else None
        body = self.decision(frame, whole, out)

        def group(value: Expression) -> tuple[Group]:
            return (self.group(frame, with_expressions(body, lambda each: value if each == whole else each)),)

        if out:
            return [Entry("main", group(TRUE), result=out, recipe=self.recipe())]
        if self.on_points:
            return [Entry("main", group(TRUE))]
        staged = [self.staged()] if self.definition.stage_count > 1 else []
        return [Entry("main", group(TRUE)), Entry("filter", group(FALSE)), *staged]


def assemble(
    definition: Definition,
    shapes: Shapes,
    planned: Sequence[Shape],
    cascade: tuple[str, ...],
    constants: tuple[Constant, ...],
) -> Program:
    assembly, options = _Assembly(definition, shapes, planned, cascade), shapes.options
    entries, inputs = tuple(assembly.entries()), assembly.inputs
    lanes = None
    if not definition.result and not options.constructed:
        frame, converts = Frame(assembly.library, inputs), options.input_type != "float64"
        lanes = lower_lanes(
            frame, definition.decision, assembly.first_filters(), converts, bool(definition.tie_break)
        )
    functions = tuple(assembly.library.functions.values())
    name = options.emitted_name(definition.name)
    return Program(name, definition, options, cascade, inputs, constants, functions, entries, lanes)
