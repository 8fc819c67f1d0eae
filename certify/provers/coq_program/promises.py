"""What the proof claims of each function, with the hints for it. Promises.v checks them."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from certify.analysis.inputs import over_doubles
from certify.graph.arithmetic import is_never_negative, value_of
from certify.graph.definition import Definition
from certify.graph.denominators import sign_factors
from certify.graph.nodes import Node, input_node, is_polynomial, substitute
from certify.program.expressions import Call, Type
from certify.program.functions import Function
from certify.program.statements import NO_SIGN, Return
from certify.provers.coq_layout import applied, listed, tall_list, wrapped
from certify.provers.coq_program import sources
from certify.provers.coq_program.columns import Columns
from certify.provers.coq_program.definitions import Predicate, Questions
from certify.provers.coq_program.expressions import Expressions, plain
from certify.provers.coq_program.rewritings import Rewriter, conditions_of
from certify.provers.coq_program.sources import Meaning
from certify.provers.coq_program.transcript import Code, Transcript
from certify.provers.coq_source import Listing


def _at(root: Node, arguments: Sequence[Node]) -> Node:
    return substitute(root, {input_node(at): each for at, each in enumerate(arguments)})


def _parameter_names(function: Function) -> list[str]:
    doubles = (each for each in function.parameters if each.type in (Type.DOUBLE, Type.POINT))
    return [name for each in doubles for name in each.parts or [each.name]]


def _roots(meaning: Meaning) -> list[Node]:
    return (
        [plain(meaning)]
        if isinstance(meaning, Node)
        else list(map(plain, meaning))
        if isinstance(meaning, tuple)
        else []
    )


def _conditions(roots: Iterable[Node]) -> list[tuple[str, Node]]:
    return list(dict.fromkeys(each for root in roots for each in conditions_of(root)))


class Hints:
    def __init__(self, transcript: Transcript) -> None:
        self.transcript, self.graph = transcript, Expressions()
        self.questions = Questions(self.graph, transcript.program.options)
        self.rewriter = Rewriter(self.graph)
        definition = transcript.program.definition
        self.main = self.questions.predicates[self.questions.number_of(definition)]
        self.assumed = [self._number_of(each.meaning, each.function) for each in transcript.hypotheses]
        self._declines: dict[str, bool] = {}
        self._promises = [self._promise(each) for each in transcript.order[::-1]]
        # A predicate has no result, and a number past the last one says so.
        self._result = (
            self.questions.number_of("result") if definition.result else len(self.questions.predicates)
        )

    def _number_of(self, meaning: Meaning, function: Function) -> int:
        return self.questions.number_of(meaning, function.name, _parameter_names(function))

    def _may_decline(self, code: Code) -> bool:
        match code.function.body[-1:], list(code.sources.values()):
            case _ if isinstance(code.meaning, Definition):
                return False
            case _, [sources.Assuming(hypothesis)] if code.is_left_out:
                return hypothesis.may_be_unsure
            case (Return(Call(name)),), _:
                return self._declines.get(name, False)
        return code.function.body[-1:] == (NO_SIGN,)

    def _signed(self, source: sources.Source, subject: Meaning) -> Node | None:
        """The node whose sign it gives, if it is one. Whatever Coq will look for is added to the graph."""
        arguments = [plain(each) for each in getattr(source, "operands", ())]
        steps = source.steps if isinstance(source, sources.Signing | sources.Rounding) else ()
        for each in (*arguments, *map(plain, steps)):
            self.graph.number(each)
        match source:
            case sources.Calling(meaning=Node() as meaning):
                return _at(plain(meaning), arguments)
            case sources.Calling(meaning=tuple() as values):
                self.questions.about(tuple(_at(each, arguments) for each in values))
            case sources.Calling(meaning=meaning):
                self.questions.call(self.questions.number_of(meaning), arguments)
            case sources.Assuming(hypothesis):
                self.questions.call(self._number_of(hypothesis.meaning, hypothesis.function), arguments)
            case sources.Filtering(filter):
                return plain(filter.value)
            case sources.Words(limbs=[_, *_]):
                return _at(plain(source.tier.roots[0]), arguments)
            case sources.Signing(node):
                return plain(node)
            case sources.Comparing(points) if isinstance(subject, Node):
                for pairs in points:
                    self.graph.number(
                        substitute(plain(subject), {input_node(j): input_node(i) for i, j in pairs})
                    )
        return None

    def _for_a_sign(self, code: Code, subject: Node, signs: list[Node]) -> list[str]:
        others = [each for each in signs if self.graph.first_like(each) is not self.graph.first_like(subject)]
        hands_on = not others and (signs or code.is_left_out)
        if is_polynomial(subject) or (hands_on and value_of(sign_factors(subject)[0]) is None):
            return []
        return self.rewriter.reasons([subject], {}, others)

    def _for_a_diagram(self, code: Code, own: Predicate, signs: list[Node]) -> list[str]:
        callees = (x.meaning for x in code.sources.values() if isinstance(x, sources.Calling))
        values = [value for each in callees if isinstance(each, tuple) for value in _roots(each)]
        needs = _conditions([*own.factors, *signs, *values])
        wanted = [node for kind, node in needs if kind == "Not_zero" or not is_never_negative(node)]
        return self.rewriter.reasons([*own.factors, *wanted], own.factors, signs)

    def _radicands(self, code: Code) -> list[Node]:
        """Those that divide, whose sign a diagram may know only from the signs of their factors."""
        if not isinstance(code.meaning, Definition):
            return []
        roots = code.meaning.decision.roots
        doubles = over_doubles(roots, self.transcript.program.options)
        needs = _conditions(plain(doubles[each]) for each in roots)
        return [node for kind, node in needs if kind == "Not_negative" and not is_polynomial(node)]

    def _reasons(self, code: Code) -> list[str]:
        found = code.sources.values()
        signs = [node for each in found if (node := self._signed(each, code.meaning))]
        for each in signs:
            self.graph.number(each)
        hints, is_opened = [], any(isinstance(each, sources.Assuming) for each in found)
        if isinstance(code.meaning, Node):
            hints = self._for_a_sign(code, plain(code.meaning), signs)
        elif isinstance(code.meaning, Definition):
            # A function that only hands its inputs on need not look at the diagram.
            hands_on = any(isinstance(x, sources.Calling) and x.meaning is code.meaning for x in found)
            if is_opened := not hands_on and not code.is_left_out:
                hints = self._for_a_diagram(code, self._own(code), signs)
        opened = [applied("By_definition", self._own(code).call)] if is_opened else []
        return [*opened, *(applied("By_algebra", each) for each in hints)]

    def _own(self, code: Code) -> Predicate:
        return self.questions.predicates[self._number_of(code.meaning, code.function)]

    def _coordinates(
        self, code: Code, source: sources.Words | sources.Rounding, columns: Columns | None
    ) -> str:
        hints = []
        for axis, value in enumerate(_roots(code.meaning)):
            stored, spelled = source.stored.get(axis, Fraction(0)), []
            if isinstance(stored, Fraction):
                cut = self.rewriter.coordinate(value, stored)
            else:
                if columns and isinstance(source, sources.Words):
                    spelled = [columns.spelled_by(each) for each in (stored.above, stored.below)]
                    above, below = (_at(root, list(map(plain, source.operands))) for root, _ in spelled)
                elif isinstance(source, sources.Rounding):
                    above, below = (plain(source.steps[each[0] - 1]) for each in (stored.above, stored.below))
                cut = self.rewriter.coordinate(value, (above, below))
            limbs = listed(f"({self.graph.number(root)}, {own})" for root, own in spelled)
            hints.append(applied("Coordinate", self.graph.number(value), cut, limbs))
        return listed(hints)

    def _advice(self, code: Code, source: sources.Source) -> str | None:
        match source:
            case sources.Filtering(filter, theorem):
                return applied("For_filter", Listing(filter).hint(theorem))
            case sources.Rounding():
                return applied("For_rounding", "[]", self._coordinates(code, source, None))
            case sources.Words():
                columns = Columns(source, self.graph)
                if not source.limbs:
                    return applied("For_rounding", columns.sums, self._coordinates(code, source, columns))
                root, cut = columns.spelled_by(source.limbs)
                return applied("For_integers", columns.sums, self.graph.number(root), cut)
        return None

    def _promise(self, code: Code) -> str:
        function, meaning = code.function, code.meaning
        own = self._own(code) if isinstance(meaning, Definition) else None
        subject = self.questions.about(meaning) if isinstance(meaning, Node | tuple) else self._own(code).call
        self._declines[function.name] = self._may_decline(code)
        has_sign = isinstance(meaning, Node) or (
            isinstance(meaning, Definition)
            and not (meaning.tie_break or meaning.result or meaning.decision.may_have_no_sign)
        )
        fields = {
            "subject": subject,
            "answers": listed(["Negative", "Zero", "Positive", *["No_sign"] * (not has_sign)]),
            "may_decline": str(self._declines[function.name]).lower(),
            "flags": listed((1 for each in function.parameters if each.type is Type.TRUTH), "Z"),
            "requires": listed(
                applied(kind, self.graph.number(x)) for kind, x in _conditions(_roots(meaning))
            ),
            "watched": listed(applied("Not_negative", self.graph.number(x)) for x in self._radicands(code)),
            "steps_after": own.steps_after if own else 0,
            "reasons": listed(self._reasons(code)),
            "advices": listed(
                f"({at}, {text})" for at, x in code.sources.items() if (text := self._advice(code, x))
            ),
        }
        return wrapped(
            f"At {code.number} {{| {'; '.join(f'{name}~:=~{x}' for name, x in fields.items())} |}}", 4
        )

    def text(self) -> str:
        questions = self.questions
        defined = [each for each in questions.predicates if each.start is not None]
        unsure = (str(each.may_be_unsure).lower() for each in self.transcript.hypotheses)
        entries = listed(questions.data())
        fields = {
            "expressions": listed(self.graph.lines()),
            "same": listed(self.graph.equalities),
            "fractions": listed(self.rewriter.fractions),
            "entries": entries,
            "definitions": listed(f"({each.call}, {each.start})" for each in defined),
            "assumed": listed((f"({k}, {may})" for k, may in zip(self.assumed, unsure, strict=True)), "nat"),
            "result_predicate": self._result,
        }
        lines = [wrapped(f"{name} := {value};", 2) for name, value in fields.items()]
        return "\n".join(["{|", *lines, f"  promises := {tall_list(self._promises, 2)} |}}"])
