"""The bodies of Rust's integer and exact routines. Each reads its doubles from `inputs`."""

from certify.graph.nodes import Node
from certify.program.routines import RADIX_BITS, ExactRoutine, IntegerRoutine, Tier
from certify.program.tapes import OPCODES
from certify.targets.layout import Lines, indented, wrapped
from certify.targets.polynomials import straight_line

__all__ = ["exact_body", "integer_body"]

_CALLS = {
    "product": "runtime::product({}, {})",
    "widen": "i128::from({})",
    "wide_add": "i128::wrapping_add({}, {})",
    "wide_sub": "i128::wrapping_sub({}, {})",
    "carry": "runtime::carry({})",
    "low": "runtime::low({})",
    "narrow": "runtime::narrow({})",
}
_WIDE = ("product", "widen", "wide_add", "wide_sub", "carry")


def _word(node: Node) -> str:
    return f"{int(node.number):_}_i64"


def _tier(tier: Tier, arity: int, source: str) -> Lines:
    code = straight_line(tier.limbs, _word, _CALLS)
    *lower, top = (
        f"runtime::squash({text})" if limb.op in _WIDE else text
        for limb, text in zip(tier.limbs, code.results, strict=True)
    )
    lines = [
        f"let [{code.inputs(arity)}] = {source};",
        *(f"let {name} = {text};" for name, text in code.steps),
    ]
    lines.append(f"runtime::sign_of_limbs({top}, &[{', '.join(lower)}])")
    return [row for line in lines for row in wrapped(line)]


def integer_body(routine: IntegerRoutine) -> Lines:
    *narrower, widest = routine.tiers
    assert widest.bits <= RADIX_BITS
    lines = [
        f"let Some(words) = runtime::scaled(inputs, {widest.bits}) else {{",
        "    return runtime::UNKNOWN;",
        "};",
        *(["let spare = runtime::spare_bits(&words);"] if narrower else []),
    ]
    for number, tier in enumerate(narrower):
        shift = widest.bits - tier.bits
        lines.append(f"{'} else ' if number else ''}if spare >= {shift} {{")
        lines += indented(_tier(tier, routine.arity, f"words.map(|word| word >> {shift})"))
    last = _tier(widest, routine.arity, "words")
    return lines + (["} else {", *indented(last), "}"] if narrower else last)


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
