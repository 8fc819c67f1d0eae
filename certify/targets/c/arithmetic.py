"""The integer, exact and expansion routines. Each takes an array of doubles, and a cache or NULL."""

from certify.graph.infix import infix
from certify.graph.names import Namer
from certify.graph.nodes import Node, walk
from certify.program.filters import FloatFilter
from certify.program.lowering import attempt
from certify.program.naming import Lets
from certify.program.routines import (
    Arithmetic,
    ExactRoutine,
    ExpansionRoutine,
    Function,
    IntegerRoutine,
    Program,
    Routine,
    Tier,
)
from certify.program.statements import Apply, sign_values
from certify.targets.c.caches import cell_type
from certify.targets.c.layout import block, declaration, function, listed, literal, unused
from certify.targets.c.names import Names
from certify.targets.c.statements import Scope
from certify.targets.c.tapes import tables, with_fused_loads

_INTEGER_CALLS = {
    "product": "cfy2_mul({}, {})",
    "wide_add": "cfy2_add({}, {})",
    "wide_sub": "cfy2_sub({}, {})",
    **{op: f"cfy2_{op}({{}})" for op in ("widen", "carry", "low", "narrow")},
}
_WIDE_RESULTS = ("product", "widen", "wide_add", "wide_sub", "carry")
_PHASES = ("phase_b", "phase_d")
_GIVE_UP = "return CERTIFY_UNKNOWN;"


def arithmetic(names: Names, name: str, routine: Arithmetic) -> list[str]:
    match routine:
        case IntegerRoutine():
            summary, body = (
                "The sign in fixed-width integers, if the inputs fit one scale.",
                _integer(routine),
            )
        case ExactRoutine():
            summary, body = "The sign at any finite inputs.", _exact(routine)
        case ExpansionRoutine():
            summary, body = "Phases B to D, where expansions are exact.", _expansion(names, routine)
    # Inlined, its inputs go straight into registers.
    inline = isinstance(routine, IntegerRoutine) and _has_one_private_caller(names.program, name)
    head = f"CFY2_{'INLINE' if inline else 'OUTLINE'} int {names.private(name)}"
    parameters = ["const double *in", f"{cell_type(routine)} *cache"]
    return [f"// {summary}", *function(head, parameters, unused(["in", "cache"], body) + body)]


def _has_one_private_caller(program: Program, name: str) -> bool:
    def calls(*routines: Routine) -> int:
        values = (
            value for each in routines if isinstance(each, Function) for value in sign_values(each.body)
        )
        return sum(isinstance(value, Apply) and value.routine == name for value in values)

    return calls(*program.routines.values()) == 1 and not calls(program.main, program.filter)


def _integer(routine: IntegerRoutine) -> list[str]:
    lines = [
        f"const cfy2_pack_bits exponent = cfy2_top_exponent(in, {routine.arity});",
        f"int64_t x[{routine.arity + 1}];",
    ]
    for tier in routine.tiers:
        fits = f"if (cfy2_to_integers(in, {routine.arity}, exponent, {tier.bits}, x))"
        lines += block(fits, ['CERTIFY_TRACE("integer");', *_tier(tier)])
    return [*lines, _GIVE_UP]


def _tier(tier: Tier) -> list[str]:
    def leaf(node: Node) -> str | None:
        if node.op == "constant":
            return f"INT64_C({node.number})"
        return {"input": f"x[{node.index}]", "variable": node.name}.get(node.op)

    lets = Lets(tier.limbs, {tier.limbs[-1]: "top"}, Namer())
    lines = []
    for let in lets.lets.values():
        kind = "cfy2_wide" if let.value.op in _WIDE_RESULTS else "int64_t"
        lines += declaration(kind, let.name, infix(let.value, leaf, _INTEGER_CALLS))
    *lower, top = (infix(lets[limb], leaf, _INTEGER_CALLS) for limb in tier.limbs)
    if not lower:
        return [*lines, f"return ({top} > 0) - ({top} < 0);"]
    return lines + listed(f"return {top} < 0 ? -1 : (", [*lower, top], ") != 0;", separator=" |")


def _exact(routine: ExactRoutine) -> list[str]:
    tape = with_fused_loads(routine.tape)
    run = f"cfy2_big_sign(&tape, {tape.ends[0]}, {tape.results[0]}, in, {routine.arity}, work, cache)"
    return [*tables(tape, "int64_t"), f"return {run};"]


def _split(atom: Node, number: int, count: int) -> str:
    """Stores an atom's head and tail. An atom is a leaf, or the sum or difference of two."""
    head, tail = f"parts[{number}]", f"parts[{count + number}]"
    leaves = [
        f"in[{leaf.index}]" if leaf.op == "input" else literal(leaf.number)
        for leaf in atom.operands or [atom]
    ]
    if not atom.operands:
        return f"{head} = {leaves[0]}, {tail} = 0;"
    if atom.op not in ("add", "sub") or any(operand.operands for operand in atom.operands):
        raise ValueError(f"{atom} has no exact head and tail")
    return f"{head} = cfy2_two_sum({leaves[0]}, {'-' if atom.op == 'sub' else ''}{leaves[1]}, &{tail});"


def _expansion(names: Names, routine: ExpansionRoutine) -> list[str]:
    tape, count = routine.tape, len(routine.atoms)
    places = {f"head_{number}": f"parts[{number}]" for number in range(count)}
    places |= {f"tail_{number}": f"parts[{count + number}]" for number in range(count)}
    scope = Scope(names, places)
    namer = Namer(
        [
            *places,
            *_PHASES,
            "cache",
            "constants",
            "estimate",
            "parts",
            "rest",
            "scratch",
            "steps",
            "sum",
            "work",
        ]
    )

    def phase(filter: FloatFilter) -> list[str]:
        return scope.body(attempt(filter, {}, namer))

    def expand(number: int) -> list[str]:
        count = tape.ends[number] - tape.starts[number]
        steps = f"&{_PHASES[number]}, {number + 1}, {count}, {tape.results[number]}"
        return [
            f"sum = cfy2_expand({steps}, {routine.capacity}, parts, work, cache, scratch);",
            f"if (!sum) {_GIVE_UP}",
        ]

    def settle(label: str) -> list[str]:
        return [f'CERTIFY_TRACE("{label}");', "return cfy2_expansion_sign(sum);"]

    read = {node.name for node in walk(routine.phase_b.roots + routine.phase_c.roots)}
    limits = f"{scope.expression(routine.least)}, {scope.expression(routine.most)}"
    return [
        *tables(tape, "double", _PHASES),
        f"double parts[{2 * count}], scratch[{9 * routine.capacity + 9}];",
        "const double *sum;",
        f"if (!cfy2_can_expand(in, {routine.arity}, {limits})) {_GIVE_UP}",
        *(_split(atom, number, count) for number, atom in enumerate(routine.atoms)),
        *expand(0),
        *block(f"if (cfy2_all_zero(parts + {count}, {count}))", settle(routine.phase_b.label)),
        *(f"const double {name} = cfy2_{name}(sum);" for name in ("estimate", "rest") if name in read),
        *phase(routine.phase_b),
        *phase(routine.phase_c),
        *expand(1),
        *settle("adaptive D"),
    ]
