"""The last stage: big binary numbers for a polynomial, after squaring has removed any roots."""

from collections.abc import Callable

from certify.analysis.task import renumbered
from certify.graph import limits
from certify.graph.arithmetic import unsigned, value_of, with_double_constants
from certify.graph.denominators import sign_factors
from certify.graph.names import Namer
from certify.graph.nodes import Node, count_operations, is_polynomial
from certify.graph.radicals import radicals_of, split_last_radical
from certify.program.routines import ExactRoutine, Function, Routine
from certify.program.statements import (
    Apply,
    Call,
    Compare,
    Declare,
    If,
    Product,
    Return,
    SignValue,
    Statement,
)
from certify.program.tapes import LIMB_BITS, big_number_tape


class ExactSigns:
    """Builds the routines for exact signs. `register(stem, routine)` stores one and gives its name.

    Work on inputs for which `is_early` holds may be kept from one call to the next.
    """

    def __init__(
        self,
        register: Callable[[str, Routine], str],
        namer: Callable[[], Namer],
        is_early: Callable[[Node], bool] = lambda _: False,
    ) -> None:
        self._register, self._namer, self._is_early = register, namer, is_early
        self._known: dict[Node, SignValue] = {}
        self._operations = 0

    def of_polynomial(self, root: Node) -> Apply:
        polynomial, operands = renumbered(with_double_constants(root))
        early = {number for number, node in enumerate(operands) if self._is_early(node)}
        tape = big_number_tape(polynomial, early)
        limits.require_within(tape.cells * LIMB_BITS // 8, limits.MAX_STACK_BYTES, "bytes of stack")
        name = self._register("exact", ExactRoutine(len(operands), polynomial, tape))
        return Apply(name, operands)

    def of(self, root: Node) -> SignValue:
        """The inputs are finite, and `root` is defined at them."""
        if root not in self._known:
            limits.require_within(len(radicals_of(root)), limits.MAX_RADICALS, "square roots in one test")
            self._known[root] = self._of_product(root)
        return self._known[root]

    def _of_product(self, root: Node) -> SignValue:
        sign, signs = 1, []
        for factor in sign_factors(root):
            if (number := value_of(factor)) is not None:
                sign *= (number > 0) - (number < 0)
                continue
            own, factor = unsigned(factor)
            sign *= own
            signs.append(self._of_factor(factor))
        if not sign or not signs:
            return Product(sign)
        if sign == 1 and len(signs) == 1:
            return signs[0]
        namer = self._namer()
        names = tuple(namer.numbered("factor") for _ in signs)
        body: tuple[Statement, ...] = (*map(Declare, names, signs), Return(Product(sign, names)))
        return Call(self._register("product", Function("The sign of a product, factor by factor.", body)))

    def _of_factor(self, factor: Node) -> SignValue:
        self._operations += count_operations(factor)
        limits.require_within(
            self._operations, 10 * limits.MAX_OPERATIONS, "operations to remove square roots"
        )
        if is_polynomial(factor):
            return self.of_polynomial(factor)
        surd = split_last_radical(factor)
        rational, coefficient, radicand, squares = map(
            self._namer().fresh, ("rational", "coefficient", "radicand", "squares")
        )
        done = Return(Product(1, (rational,)))
        only_root: tuple[Statement, ...] = (
            Declare(radicand, self.of(surd.radicand)),
            Return(Product(1, (coefficient, radicand))),
        )
        body = (
            Declare(rational, self.of(surd.rational)),
            Declare(coefficient, self.of(surd.coefficient)),
            If(Compare(coefficient, "==", 0), (done,)),
            If(Compare(coefficient, "==", rational), (done,)),
            If(Compare(rational, "==", 0), only_root),
            Declare(squares, self.of(surd.norm)),
            Return(Product(1, (rational, squares))),
        )
        comment = "The sign of rational + coefficient * sqrt(radicand). Terms of opposite signs are squared."
        return Call(self._register("surd", Function(comment, body)))
