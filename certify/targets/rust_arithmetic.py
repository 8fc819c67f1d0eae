"""The bodies of Rust's integer and exact routines. Each reads its doubles from `inputs`."""

from certify.graph.nodes import Node
from certify.program.routines import ExactRoutine, IntegerRoutine, Tier
from certify.program.tapes import OPCODES
from certify.targets.layout import Lines, indented, wrapped
from certify.targets.polynomials import straight_line

__all__ = ["exact_body", "integer_body"]

_CALLS = {
    "product": "runtime::product({}, {})",
    "widen": "i128::from({})",
    "wide_add": "runtime::wide_add({}, {})",
    "wide_sub": "runtime::wide_sub({}, {})",
    "carry": "runtime::carry({})",
    "low": "runtime::low({})",
    "narrow": "runtime::narrow({})",
}


def _word(node: Node) -> str:
    return f"{int(node.number):_}_i64"


def _tier(tier: Tier, arity: int) -> Lines:
    code = straight_line(tier.limbs, _word, _CALLS)
    *lower, top = code.results
    steps = [f"let {name} = {text};" for name, text in code.steps]
    steps.append(f"return runtime::sign_of_limbs({top}, &[{', '.join(lower)}]);")
    test = f"if let Some([{code.inputs(arity)}]) = runtime::scaled(inputs, top, {tier.bits}) {{"
    return [*wrapped(test), *indented(row for step in steps for row in wrapped(step)), "}"]


def integer_body(routine: IntegerRoutine) -> Lines:
    tiers = [line for tier in routine.tiers for line in _tier(tier, routine.arity)]
    return ["let top = runtime::top_exponent(inputs);", *tiers, "runtime::UNKNOWN"]


def exact_body(routine: ExactRoutine) -> Lines:
    tape = routine.tape
    steps = ", ".join(f"[{each.opcode},{each.target},{each.left},{each.right}]" for each in tape.instructions)
    constants = ", ".join(f"{each!r}".replace("e+", "e") for each in tape.constants)
    return [
        f"// Operation, target, left, right. The operations are {', '.join(OPCODES)}.",
        f"static TAPE: [[u32; 4]; {len(tape.instructions)}] = [",
        *indented(row.strip() for row in wrapped(f"{steps},")),
        "];",
        *wrapped(f"runtime::run(&TAPE, inputs, &[{constants}], &mut [0; {tape.cells}], {tape.results[0]})"),
    ]
