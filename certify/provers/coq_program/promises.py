"""What the proof claims of each function, with the hints for it. Promises.v checks them."""

from collections.abc import Sequence

from certify.graph.arithmetic import is_never_negative, value_of
from certify.graph.definition import Definition
from certify.graph.denominators import sign_factors
from certify.graph.nodes import Node, input_node, is_polynomial, substitute
from certify.program.expressions import Call, Type
from certify.program.functions import Function
from certify.program.statements import NO_SIGN, Return
from certify.provers.coq_layout import applied, listed, tall_list, wrapped
from certify.provers.coq_program import sources
from certify.provers.coq_program.columns import word_hints
from certify.provers.coq_program.definitions import Questions
from certify.provers.coq_program.expressions import Expressions, plain
from certify.provers.coq_program.rewritings import Rewriter, conditions_of
from certify.provers.coq_program.transcript import Code, Transcript
from certify.provers.coq_source import Listing


def _at(root: Node, arguments: Sequence[Node]) -> Node:
    return substitute(root, {input_node(at): each for at, each in enumerate(arguments)})


def _parameter_names(function: Function) -> list[str]:
    doubles = (each for each in function.parameters if each.type in (Type.DOUBLE, Type.POINT))
    return [name for each in doubles for name in each.parts or [each.name]]


class Hints:
    def __init__(self, transcript: Transcript) -> None:
        self.transcript, self.graph = transcript, Expressions()
        self.questions, self.rewriter = (
            Questions(self.graph, transcript.program.options),
            Rewriter(self.graph),
        )
        self.main = self.questions.predicates[self.questions.number_of(transcript.program.definition)]
        self.assumed = [self._predicate_of(each.function) for each in transcript.hypotheses]
        self._declines: dict[str, bool] = {}
        self._promises = [self._promise(each) for each in transcript.order[::-1]]

    def _predicate_of(self, function: Function) -> int:
        return self.questions.number_of(function.meaning, function.name, _parameter_names(function))

    def _may_decline(self, code: Code) -> bool:
        match code.function.body[-1:], list(code.sources.values()):
            case _ if not isinstance(code.function.meaning, Node):
                return False
            case _, [sources.Assuming(hypothesis)] if code.is_left_out:
                return hypothesis.may_be_unsure
            case (Return(Call(name)),), _:
                return self._declines.get(name, False)
        return code.function.body[-1:] == (NO_SIGN,)

    def _signed(self, source: sources.Source, subject: Node | None) -> Node | None:
        """The node whose sign it gives, if it is one. Whatever Coq will look for is added to the graph."""
        arguments = [plain(each) for each in getattr(source, "operands", ())]
        for each in arguments:
            self.graph.number(each)
        match source:
            case sources.Calling(Function(meaning=Node() as meaning)):
                return _at(plain(meaning), arguments)
            case sources.Calling(function) | sources.Assuming(sources.Hypothesis(function=function)):
                self.questions.call(self._predicate_of(function), arguments)
            case sources.Filtering(filter):
                return plain(filter.value)
            case sources.Words():
                return _at(plain(source.tier.roots[0]), arguments)
            case sources.Signing(node, steps):
                for each in steps:
                    self.graph.number(plain(each))
                return plain(node)
            case sources.Comparing(points) if subject:
                for pairs in points:
                    self.graph.number(substitute(subject, {input_node(j): input_node(i) for i, j in pairs}))
        return None

    def _reasons(self, code: Code, subject: Node | None, signs: list[Node]) -> list[str]:
        first_like = self.graph.first_like
        if subject:
            others = [each for each in signs if first_like(each) is not first_like(subject)]
            is_handed_on = len(others) < len(signs) or code.is_left_out
            if is_polynomial(subject) or (
                is_handed_on and not others and value_of(sign_factors(subject)[0]) is None
            ):
                return []
            return self.rewriter.reasons([subject], {}, others)
        factors = self.questions.predicates[self._predicate_of(code.function)].factors
        needs = [each for root in (*factors, *signs) for each in conditions_of(root)]
        wanted = [node for kind, node in needs if kind == "Not_zero" or not is_never_negative(node)]
        return self.rewriter.reasons([*factors, *wanted], factors, signs)

    def _advice(self, source: sources.Source) -> str | None:
        if isinstance(source, sources.Filtering):
            return applied("For_filter", Listing(source.filter).hint(source.theorem))
        return (
            applied("For_integers", word_hints(source, self.graph))
            if isinstance(source, sources.Words)
            else None
        )

    def _promise(self, code: Code) -> str:
        function, questions = code.function, self.questions
        subject = plain(function.meaning) if isinstance(function.meaning, Node) else None
        own = questions.predicates[self._predicate_of(function)] if subject is None else None
        question = questions.sign(subject) if subject else own.call if own else 1
        signs = [node for each in code.sources.values() if (node := self._signed(each, subject))]
        for each in signs:
            self.graph.number(each)
        # A function that only hands its inputs on need not look at the diagram.
        hands_on = any(
            isinstance(x, sources.Calling) and x.callee.meaning == function.meaning
            for x in code.sources.values()
        )
        opened = [own] if own and not hands_on and not code.is_left_out else []
        if subject and any(isinstance(each, sources.Assuming) for each in code.sources.values()):
            opened.append(questions.predicates[self._predicate_of(function)])
        reasons = [applied("By_definition", each.call) for each in opened]
        if subject or opened:
            reasons += [applied("By_algebra", each) for each in self._reasons(code, subject, signs)]
        self._declines[function.name] = self._may_decline(code)
        definition = function.meaning if isinstance(function.meaning, Definition) else None
        no_sign = ["No_sign"] * bool(
            definition and (definition.tie_break or definition.decision.may_have_no_sign)
        )
        conditions = conditions_of(subject) if subject else []
        fields = {
            "subject": question,
            "answers": listed(["Negative", "Zero", "Positive", *no_sign]),
            "may_decline": str(self._declines[function.name]).lower(),
            "flags": listed((1 for each in function.parameters if each.type is Type.TRUTH), "Z"),
            "requires": listed(applied(kind, self.graph.number(node)) for kind, node in conditions),
            "steps_after": own.steps_after if own else 0,
            "reasons": listed(reasons),
            "advices": listed(
                f"({at}, {text})" for at, x in code.sources.items() if (text := self._advice(x))
            ),
        }
        return wrapped(
            f"At {code.number} {{| {'; '.join(f'{name} := {x}' for name, x in fields.items())} |}}", 4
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
        }
        lines = [wrapped(f"{name} := {value};", 2) for name, value in fields.items()]
        return "\n".join(["{|", *lines, f"  promises := {tall_list(self._promises, 2)} |}}"])
