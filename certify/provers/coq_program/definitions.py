"""A predicate's definition, twice: as a person reads it, and for Questions.v. Coq compares them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from certify.analysis.inputs import inputs_for, over_doubles, parts_of
from certify.graph.definition import Branch, Called, Definition, Outcome, Rewritten
from certify.graph.infix import infix
from certify.graph.names import Namer, is_plain
from certify.graph.nodes import Node, input_node, walk
from certify.program.options import Options
from certify.provers.coq_layout import applied, identifier, identifiers, listed, wrapped
from certify.provers.coq_program.expressions import Expressions, plain
from certify.provers.coq_program.sources import Meaning

_ANSWERS = {-1: "Negative", 0: "Zero", 1: "Positive", None: "No_sign"}
_OPERATIONS_PER_PART = 7
_DEEPEST_NESTING = 4
PARAMETERS = ("tie_break", "result")


@dataclass(frozen=True)
class Entry:
    """`head` is the number of the predicate that is called, or an outcome's answer."""

    kind: str
    head: int | str | None
    questions: tuple[int, ...] = ()
    arguments: tuple[Node, ...] = ()


@dataclass
class Predicate:
    """One with no `start` is a parameter of the theorem: `tie_break`, or a construction's `result`."""

    name: str
    inputs: list[str]
    call: int
    start: int | None = None
    steps_after: int = 0
    labels: Mapping[Node, str] = field(default_factory=dict)
    factors: dict[Node, list[Node]] = field(default_factory=dict)


class Questions:
    def __init__(self, graph: Expressions, options: Options) -> None:
        self.graph, self.options = graph, options
        self.entries: list[Entry] = []
        self.predicates: list[Predicate] = []
        self.nodes: dict[int, Node] = {}
        self._calls: dict[Entry, int] = {}
        self._numbers: dict[Meaning | str, int] = {}
        self._namer = Namer()

    def sign(self, node: Node) -> int:
        self.nodes[question := 2 * self.graph.number(node)] = node
        return question

    def _entry(self, entry: Entry) -> int:
        self.entries.append(entry)
        return 2 * len(self.entries) + 1

    def entry(self, question: int) -> Entry:
        return self.entries[question // 2 - 1]

    def call(self, predicate: int, arguments: Sequence[Node]) -> int:
        for each in arguments:
            self.graph.number(each)
        if (entry := Entry("Called", predicate, arguments=tuple(arguments))) not in self._calls:
            self._calls[entry] = self._entry(entry)
        return self._calls[entry]

    def _new(self, key: Meaning | str, name: str, inputs: Sequence[str]) -> Predicate:
        self._numbers[key] = len(self.predicates)
        call = self.call(len(self.predicates), list(map(input_node, range(len(inputs)))))
        name = key if isinstance(key, str) else self._namer.fresh(name or "main") + "_definition"
        self.predicates.append(Predicate(name, identifiers(inputs), call))
        return self.predicates[-1]

    def number_of(self, meaning: Meaning | str, name: str = "", inputs: Sequence[str] = ()) -> int:
        """The predicate that stands for what a function gives, or for one of `PARAMETERS`."""
        key = "tie_break" if meaning is None else meaning
        if key not in self._numbers:
            if isinstance(key, Definition):
                self._define(key)
            else:
                start = None if isinstance(key, str) else self.about(key)
                self._new(key, name, inputs).start = start
        return self._numbers[key]

    def about(self, meaning: Node | tuple[Node, ...]) -> int:
        """The question of a node's sign, or of what is stored."""
        if isinstance(meaning, Node):
            return self.sign(plain(meaning))
        return self.call(self.number_of("result"), list(map(plain, meaning)))

    def _define(self, definition: Definition) -> None:
        decision, inputs = definition.decision, [each.name for each in inputs_for(definition, self.options)]
        doubles = over_doubles(decision.roots, self.options)
        nodes = {each: plain(doubles[each]) for each in decision.roots}

        def question(test: Called | Node) -> int:
            if isinstance(test, Node):
                return self.sign(nodes[test])
            return self.call(
                self.number_of(test.callee), list(map(input_node, parts_of(test.operands, self.options)))
            )

        def outcome(step: Outcome) -> Entry:
            entry = Entry("Outcome", _ANSWERS[step.sign], tuple(tests[each] for each in step.factors))
            if step.values:
                return Entry("Outcome", "Positive", (self.about(tuple(nodes[each] for each in step.values)),))
            if not definition.tie_break:
                return entry
            tied = self.call(self.number_of("tie_break"), list(map(input_node, range(len(inputs)))))
            test, below, above = map(
                self._entry, (entry, Entry("Outcome", "Negative"), Entry("Outcome", "Positive"))
            )
            return Entry("Branch", None, (test, below, tied, above))

        tests = [question(each if isinstance(each, Called) else each.expression) for each in decision.tests]
        outcomes = {step: outcome(step) for step in decision.steps if isinstance(step, Outcome)}
        predicate = self._new(definition, definition.name, inputs)
        predicate.steps_after = after = len(self.entries)
        for step in decision.steps:
            if isinstance(step, Branch):
                targets = (2 * (after + each + 1) + 1 for each in step.targets)
                predicate.start = self._entry(Entry("Branch", None, (tests[step.test], *targets)))
            else:
                predicate.start = self._entry(outcomes[step])
        predicate.labels = {
            plain(doubles[x]): label for x, label in definition.labels.items() if x in doubles
        }
        predicate.factors = {
            nodes[test.expression]: [nodes[decision.tests[each].expression] for each in test.factors]
            for test in decision.tests
            if isinstance(test, Rewritten)
        }

    def data(self) -> list[str]:
        def text(entry: Entry) -> str:
            if entry.kind == "Branch":
                return applied("Branch", *entry.questions)
            return applied(
                entry.kind, entry.head, listed(entry.questions or map(self.graph.number, entry.arguments))
            )

        return [applied("At", number, text(each)) for number, each in enumerate(self.entries, 1)]


class Wording:
    """A definition as text. It names the `parts` and the questions `named`, exactly as Wording.v does."""

    def __init__(self, questions: Questions, predicate: Predicate) -> None:
        assert predicate.start is not None
        self._questions, self.predicate = questions, predicate
        self._order = self._reached(predicate.start)
        self.named = self._worth_a_name(predicate.start)
        roots = [questions.entry(x).arguments if x % 2 else [questions.nodes[x]] for x in self._order]
        self.parts = self._parts([node for each in roots for node in each])
        self.parameters = [each for each in PARAMETERS if each in map(self._callee, self._order)]
        self._body = self._phrase(predicate.start, 2)

    def _callee(self, question: int) -> str | None:
        head = self._questions.entry(question).head if question % 2 else None
        return self._questions.predicates[head].name if isinstance(head, int) else None

    def _asked(self, question: int) -> tuple[int, ...]:
        return self._questions.entry(question).questions if question % 2 else ()

    def _reached(self, start: int) -> list[int]:
        """The tests as they are met, and then the steps, each after those that it leads to."""
        met, pending = dict[int, None](), [start]
        while pending:
            if (question := pending.pop()) not in met:
                met[question] = None
                pending += self._asked(question)[::-1]
        tests = [each for each in met if each % 2 == 0 or self._callee(each)]
        return tests + sorted(met.keys() - set(tests))

    def _worth_a_name(self, start: int) -> dict[int, str]:
        uses = Counter(asked for each in self._order for asked in self._asked(each))
        tests = [x for x in self._order if x % 2 == 0 or self._callee(x) not in (None, *PARAMETERS)]
        is_plain_sign = len(self._order) <= 2 and len(self._asked(start)) <= 1
        named = {} if is_plain_sign else {each: f"test{at}" for at, each in enumerate(tests, 1)}
        nesting = Counter[int]()
        for each in (x for x in self._order if x != start and self._asked(x)):
            nesting[each] = bool(self._questions.entry(each).kind == "Branch") + max(
                nesting[x] for x in self._asked(each)
            )
            if nesting[each] and (uses[each] > 1 or nesting[each] >= _DEEPEST_NESTING):
                named[each], nesting[each] = f"step{len(named) - len(tests) + 1}", 0
        return named

    def _parts(self, roots: list[Node]) -> dict[Node, str]:
        """Nodes that the author named or that are used twice, and enough others to keep lines short."""
        order, labels = walk(roots), self.predicate.labels
        uses = Counter([*roots, *(operand for node in order for operand in node.operands)])
        namer, sizes, parts = Namer(self.predicate.inputs), dict[Node, int](), dict[Node, str]()
        for node in order:
            sizes[node] = sum(sizes[operand] for operand in node.operands) + bool(node.operands)
            is_shared = uses[node] > 1 and sizes[node] > 1
            if (
                node.operands
                and uses[node] > (node in roots)
                and (node in labels or is_shared or sizes[node] >= _OPERATIONS_PER_PART)
            ):
                label = labels.get(node, "")
                parts[node] = (
                    namer.fresh(label)
                    if is_plain(label) and identifier(label) == label
                    else namer.numbered("part")
                )
                sizes[node] = 0
        return parts

    def _formula(self, root: Node, is_defined_here: bool = False) -> str:
        def leaf(node: Node) -> str | None:
            if node.op == "constant":
                return str(node.number)
            if node.op == "input":
                return self.predicate.inputs[node.index]
            if node in self.parts and not (is_defined_here and node is root):
                return self.parts[node]
            # Coq would read -3 as one literal, where the graph has a negation.
            return (
                f"-({node.operands[0].number})"
                if node.op == "neg" and node.operands[0].op == "constant"
                else None
            )

        return infix(root, leaf, {"sqrt": "sqrt ({})"})

    def _phrase(self, question: int, indent: int) -> str:
        """With no margin on its first line."""
        if question % 2 == 0:
            return wrapped(applied("sgn", self._formula(self._questions.nodes[question])), 0, indent + 2)
        entry = self._questions.entry(question)
        inner = [self.named.get(each) or self._phrase(each, indent + 2) for each in entry.questions]
        if callee := self._callee(question):
            arguments = list(map(self._formula, entry.arguments))
            text = applied(callee, *([f"[{'; '.join(arguments)}]"] if callee in PARAMETERS else arguments))
            return wrapped(text, 0, indent + 2)
        if entry.kind == "Outcome":
            return " ** ".join(inner if inner and entry.head == "Positive" else [str(entry.head), *inner])
        test, *arms = (applied("", each)[1:] for each in inner)
        if len(line := " ".join(["by_sign", test, *arms])) < 60 and "\n" not in line:
            return line
        return "\n".join([f"by_sign {test}", *(" " * (indent + 2) + each for each in arms)])

    def text(self) -> str:
        predicate = self.predicate
        taken = "".join(f" ({each} : list R -> answer)" for each in self.parameters)
        lines = [
            wrapped(
                f"Definition {predicate.name}{taken} ({' '.join(predicate.inputs)} : R) : answer :=", 0, 4
            )
        ]
        lines += [
            wrapped(f"define {name} := {self._formula(node, True)} in", 2)
            for node, name in self.parts.items()
        ]
        lines += [f"  define {name} := {self._phrase(each, 2)} in" for each, name in self.named.items()]
        return "\n".join([*lines, f"  {self._body}.\n"])

    def hint(self) -> str:
        return f"({listed(map(self._questions.graph.number, self.parts))}, {listed(self.named)})"
