"""Joins the stages' solutions for each test into one program."""

from collections.abc import Mapping, Sequence

from certify.analysis.gauges import is_atom
from certify.analysis.task import Solution, Task
from certify.graph.arithmetic import ZERO
from certify.graph.definition import Definition, tests_of
from certify.graph.names import Namer
from certify.graph.nodes import Node, count_operations, input_node, inputs_of, is_polynomial
from certify.planning.inputs import inputs_for, over_doubles
from certify.program.lowering import NO_SIGN, Lowering, Resolution, attempt
from certify.program.options import Options
from certify.program.routines import Constant, Function, Program, Routine, Sorting, Staging
from certify.program.statements import (
    UNKNOWN,
    Apply,
    Call,
    Compare,
    Declare,
    If,
    NotFinite,
    Order,
    Product,
    Return,
    SignValue,
    Statement,
)
from certify.stages.exact import ExactSigns

Solutions = Mapping[str, Sequence[Solution | None]]


def _order(atom: Node) -> Order:
    if atom.op == "input":
        return Order(atom, ZERO)
    left, right = atom.operands
    return Order(left, right if atom.op == "sub" else -right)


class _Assembly:
    def __init__(
        self, definition: Definition, options: Options, tasks: Sequence[Task], solutions: Solutions
    ) -> None:
        self.definition, self.options, self.tasks, self.solutions = definition, options, tasks, solutions
        self.inputs = inputs_for(definition, options)
        self.labels = tasks[0].labels if tasks else {}
        self.routines: dict[Routine, str] = {}
        self._routine_names = Namer(["filter", "batch", "apply"])
        self.exact = ExactSigns(self.register, self.namer, lambda node: tasks[0].is_early(node))
        self.first_test = next(iter(tests_of(definition.decision.steps[-1])), None)

    def register(self, stem: str, routine: Routine) -> str:
        if routine not in self.routines:
            self.routines[routine] = self._routine_names.fresh(stem)
        return self.routines[routine]

    def namer(self) -> Namer:
        return Namer(
            [*(each.name for each in self.inputs), *(each.name for each in self.definition.arguments)]
        )

    def finite_check(self, inputs: Sequence[Node]) -> list[Statement]:
        needed = inputs and self.options.input_type.startswith("float")
        return [If(NotFinite(tuple(inputs)), (NO_SIGN,))] if needed else []

    def opening(self) -> list[Statement]:
        """Every stage notices if an input of its own test is not finite. The first test's need no check."""
        forms = self.tasks[self.first_test].forms if self.first_test is not None else ()
        seen = [set() if is_atom(form) else set(inputs_of(form)) for form in forms] or [set()]
        everything = map(input_node, range(len(self.inputs)))
        return self.finite_check([node for node in everything if not all(node in each for each in seen)])

    def applied(self, stage: str, solution: Solution) -> SignValue:
        if solution.routine is None:
            return NO_SIGN.value
        return Apply(self.register(stage, solution.routine), solution.operands)

    def exactly(self, number: int) -> list[Statement]:
        form = min(self.tasks[number].forms, key=count_operations)
        if not is_polynomial(form):
            return [*self.finite_check(inputs_of(form)), Return(self.exact.of(form))]
        return [Return(self.exact.of_polynomial(form))]

    def resolution(self, number: int) -> Resolution:
        """A leading filter runs inline, and all the rest in a function of its own."""
        task = self.tasks[number]
        if is_atom(task.forms[0]):
            return Resolution(None, _order(task.forms[0]))
        found = [(stage, each) for stage, row in self.solutions.items() if row and (each := row[number])]
        inline, namer, body = found[0][1].filter if found else None, self.namer(), list[Statement]()
        for stage, solution in found:
            if solution.filter and solution.filter is not inline:
                body += attempt(solution.filter, self.labels, namer)
            if solution.routine:
                name = namer.fresh(f"{stage}_sign")
                body.append(Declare(name, self.applied(stage, solution)))
                body.append(If(Compare(name, "!=", UNKNOWN), (Return(Product(1, (name,))),)))
        stem, which = ("slow", "") if task.alone else (f"slow{number + 1}", f" of test {number + 1}")
        function = Function(f"The later stages{which}.", (*body, *self.exactly(number)))
        return Resolution(inline, Call(self.register(stem, function)), number == self.first_test)

    def first_stage_only(self, number: int, full: Resolution) -> Resolution:
        stage, row = next(iter(self.solutions.items()))
        if stage == "exact" or isinstance(full.fallback, Order):
            return full
        solution = row[number] or Solution()
        return Resolution(solution.filter, self.applied(stage, solution), may_be_unknown=True)

    def tie_break(self) -> SignValue | None:
        tie_break = self.definition.tie_break
        if tie_break is None:
            return None
        nodes = over_doubles(tie_break.decision, self.options)
        expressions = [nodes[test.expression] for test in tie_break.decision.tests]
        # Sorting moves late points to early places, so nothing can be kept.
        exact = ExactSigns(self.register, self.namer)
        resolutions = [
            Resolution(None, _order(each) if is_atom(each) else exact.of(each)) for each in expressions
        ]
        body = Lowering(tie_break.decision, resolutions, {}, self.namer()).body()
        comment = "The first coefficient of the perturbed polynomial that is not zero."
        name = self.register("perturbed", Function(comment, tuple(body)))
        if tie_break.symmetry != "none":
            name = self.register("sorted", Sorting(tie_break.symmetry == "alternating", name))
        return Call(name)


def assemble(
    definition: Definition,
    options: Options,
    tasks: Sequence[Task],
    solutions: Solutions,
    constants: tuple[Constant, ...],
) -> Program:
    assembly = _Assembly(definition, options, tasks, solutions)
    full = [assembly.resolution(number) for number in range(len(tasks))]
    first = [assembly.first_stage_only(number, each) for number, each in enumerate(full)]
    on_zero = assembly.tie_break()

    def lowered(
        resolutions: list[Resolution], on_zero: SignValue | None, stages: Sequence[int] = (0,)
    ) -> Lowering:
        return Lowering(definition.decision, resolutions, assembly.labels, assembly.namer(), on_zero, stages)

    def function(comment: str, lowering: Lowering) -> Function:
        return Function(comment, (*assembly.opening(), *lowering.body()))

    staging = None
    if definition.stage_count > 1:
        bound = lowered(full, on_zero, [each.argument.stage for each in assembly.inputs])
        staging = Staging(bound.bindings, function("The sign, given the last group of arguments.", bound))
    return Program(
        name=options.emitted_name(definition.name),
        definition=definition,
        options=options,
        cascade=tuple(solutions),
        inputs=assembly.inputs,
        constants=constants,
        routines={name: routine for routine, name in assembly.routines.items()},
        main=function("The exact sign, for every finite input.", lowered(full, on_zero)),
        filter=function("The first stage alone.", lowered(first, on_zero and NO_SIGN.value)),
        first_filters=tuple(each.filter for each in full),
        staging=staging,
    )
