"""The style lints that a user's own names, formula and branches would set off."""

from collections.abc import Collection

from certify.program.expressions import Expression, Literal, Operation, Type, rewritten
from certify.program.statements import Block, Let, flattened, parts_read, repeats_an_arm
from certify.targets.shared.layout import Lines

_MOST_ARGUMENTS = 7


def _commuted(value: Expression) -> Expression:
    if isinstance(value, Operation) and value.name.endswith((".add", ".mul")) and value.type is not Type.LONG:
        return Operation(value.name, tuple(sorted(value.operands, key=repr)))
    return value


def _repeats_an_operand(value: Operation) -> bool:
    """As in `x * y - y * x`."""
    return (
        value.name.endswith((".sub", ".div"))
        and len({rewritten(each, _commuted) for each in value.operands}) == 1
    )


def allowances(names: Collection[str], body: Block = (), arguments: int = 0) -> Lines:
    statements = list(flattened(body))
    operations = [each for each in parts_read(body) if isinstance(each, Operation)]
    words = [each for each in operations if each.type is Type.WORD]
    lints = {
        "non_snake_case": any(name != name.lower() for name in names),
        "unused_assignments": any(isinstance(each, Let) and each.mutable for each in statements),
        "clippy::disallowed_names": not {"foo", "baz", "quux"}.isdisjoint(names),
        "clippy::eq_op": any(map(_repeats_an_operand, operations)),
        "clippy::identity_op": any(
            isinstance(x, Literal) and x.number <= 1 for each in words for x in each.operands
        ),
        "clippy::if_same_then_else": any(map(repeats_an_arm, statements)),
        # A limb that is a difference may be wrapped before its minus, inside an array.
        "clippy::possible_missing_comma": any(
            isinstance(limb, Operation) and limb.name in ("word.add", "word.sub", "word.mul")
            for each in operations
            if each.name in ("word.sign", "word.leading")
            for limb in each.operands
        ),
        "clippy::too_many_arguments": arguments > _MOST_ARGUMENTS,
    }
    allowed = [lint for lint, applies in lints.items() if applies]
    return [f"#[allow({', '.join(allowed)})]"] if allowed else []
