"""Statements and float expressions."""

from collections.abc import Iterable, Mapping, Sequence

from certify.graph.definition import Argument
from certify.graph.infix import infix
from certify.graph.nodes import Node, inputs_of
from certify.program.statements import (
    UNKNOWN,
    Apply,
    Assign,
    Call,
    Compare,
    Condition,
    Decided,
    Declare,
    If,
    Let,
    NotFinite,
    Order,
    Positive,
    Product,
    Return,
    SignValue,
    Statement,
    Sure,
    flattened,
    floats_read,
)
from certify.targets.c.layout import block, declaration, identifiers, indented, listed
from certify.targets.c.names import CACHE, Names

_SHORT_LINE = 100


def float_calls(prefix: str) -> dict[str, str]:
    return {
        **{op: f"{prefix}_{op}({{}})" for op in ("abs", "sqrt", "pin")},
        **{op: f"{prefix}_{op}({{}}, {{}})" for op in ("max", "min")},
    }


def declared_names(body: Sequence[Statement]) -> list[str]:
    return [each.name for each in flattened(body) if isinstance(each, Let | Declare)]


class Scope:
    """Prints one function's body. `places` spells the arguments and floats that are not local to it, `cache`
    points to the work that slow stages keep, and `taken` has the function's other names."""

    def __init__(
        self,
        names: Names,
        places: Mapping[str, str] | None = None,
        cache: str = "NULL",
        taken: Sequence[str] = (),
    ) -> None:
        self.names, self.places, self.cache, self.taken = names, places or {}, cache, taken
        self._inputs: dict[int, str] = {}
        self._not_zero: set[Node] = set()

    def body(self, statements: Sequence[Statement]) -> list[str]:
        self._namer = self.names.namer([*self.taken, *declared_names(statements)])
        return self._load(inputs_of(*floats_read(statements))) + self._block(statements)

    def expression(self, root: Node) -> str:
        return infix(root, self._leaf, float_calls("cfy2"))

    def _argument(self, argument: Argument) -> str:
        return self.places.get(argument.name, argument.name)

    def _kept(self, value: Apply) -> str:
        member = self.names.caches.member_for(value)
        if not member or self.cache == "NULL":
            return "NULL"
        return f"{self.cache[1:]}.{member}" if self.cache[0] == "&" else f"{CACHE} ? {CACHE}->{member} : NULL"

    def _load(self, inputs: Iterable[Node]) -> list[str]:
        lines = []
        for node in inputs:
            source = self.names.program.inputs[node.index]
            text = self._argument(source.argument) + (f"[{source.axis}]" if source.argument.dimension else "")
            if conversion := self.names.conversion(source):
                name = self._namer.fresh(source.name if source.name.islower() else "input")
                lines.append(f"const double {name} = {conversion}({text});")
                text = name
            self._inputs[node.index] = text
        return lines

    def _leaf(self, node: Node) -> str | None:
        if node.op == "input":
            return self._inputs[node.index]
        if node.op == "variable":
            return self.places.get(node.name, node.name)
        return self.names.constant(node) if node.op == "constant" else None

    def _block(self, statements: Sequence[Statement]) -> list[str]:
        printed = [self._statement(each) for each in statements]
        read: set[str] = set()
        for statement, lines in reversed(list(zip(statements, printed, strict=True))):
            mentioned = identifiers(line.partition(" = ")[2] or line for line in lines)
            if isinstance(statement, Declare) and statement.name not in read:
                lines.append(f"(void){statement.name};")
            read |= mentioned
        return [line for lines in printed for line in lines]

    def _statement(self, statement: Statement) -> list[str]:
        match statement:
            case Let(name, value, pinned):
                text = self.expression(value)
                return declaration("double", name, f"cfy2_pin({text})" if pinned else text)
            case Declare(name, value, mutable):
                return self._with_sign(f"{'' if mutable else 'const '}int {name} = ", value)
            case Assign(name, value):
                return self._with_sign(f"{name} = ", value)
            case Return(value):
                return self._with_sign("return ", value)
            case Decided(label):
                return [f'CERTIFY_TRACE("{label}");']
            case If():
                return self._branch(statement)

    def _branch(self, statement: If) -> list[str]:
        match statement.condition, statement.then, statement.otherwise:
            case Sure(value), _, _:
                self._not_zero.add(value)
            case Positive(value), (Return(Product(yes, ())),), (Return(Product(no, ())),):
                return [f"return {self._is_positive(value)} ? {yes} : {no};"]
            case Positive(value), (Assign(name, Product(yes, ())),), (Assign(other, Product(no, ())),):
                if name == other:
                    return [f"{name} = {self._is_positive(value)} ? {yes} : {no};"]
        *head, last = self._condition(statement.condition)
        then = self._block(statement.then)
        self._not_zero.clear()
        otherwise = self._block(statement.otherwise)
        if len(then) == 1 and not otherwise and len(last + then[0]) < _SHORT_LINE:
            return [*head, f"{last} {then[0]}"]
        alternative = ["} else {", *indented(otherwise)] if otherwise else []
        return [*head, *block(last, then)[:-1], *alternative, "}"]

    def _is_positive(self, value: Node) -> str:
        text = self.expression(value)
        return f"cfy2_has_no_minus({text})" if value in self._not_zero else f"{text} > 0"

    def _condition(self, condition: Condition) -> list[str]:
        match condition:
            case Sure(value, threshold, guards):
                tests = [f"cfy2_abs({self.expression(value)}) > {self.expression(threshold)}"]
                tests += [f"{self.expression(each.node)} < {self.expression(each.bound)}" for each in guards]
                return listed("if (CFY2_LIKELY(", tests, "))", separator=" &&")
            case Positive(value):
                return [f"if ({self._is_positive(value)})"]
            case Compare(name, relation, other):
                return [
                    f"if ({name} {relation} {'CERTIFY_UNKNOWN' if self._is_unknown(condition) else other})"
                ]
            case NotFinite(inputs):
                tests = [f"cfy2_not_finite({self.expression(each)})" for each in inputs]
                return listed("if (", tests or ["0"], ")", separator=" ||")

    @staticmethod
    def _is_unknown(comparison: Compare) -> bool:
        return comparison.other == UNKNOWN and not comparison.name.startswith("next")

    def _with_sign(self, opening: str, value: SignValue) -> list[str]:
        match value:
            case Product(factor, ()):
                is_unknown = factor == UNKNOWN and not opening.startswith("next")
                return [f"{opening}{'CERTIFY_UNKNOWN' if is_unknown else factor};"]
            case Product(factor, names):
                return [opening + {1: "", -1: "-"}.get(factor, f"{factor} * ") + " * ".join(names) + ";"]
            case Order(left, right):
                return [f"{opening}cfy2_order({self.expression(left)}, {self.expression(right)});"]
            case Call(routine):
                arguments = [*map(self._argument, self.names.arguments)]
                arguments += [self.cache] if routine in self.names.caches.carriers else []
                return listed(f"{opening}{self.names.private(routine)}(", arguments, ");")
            case Apply(routine, operands):
                array = self._namer.numbered("in")
                return [
                    *listed(f"const double {array}[] = {{", [*map(self.expression, operands)] or ["0"], "};"),
                    f"{opening}{self.names.private(routine)}({array}, {self._kept(value)});",
                ]
        raise AssertionError(value)
