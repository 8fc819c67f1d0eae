"""Pieces of Coq text."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from fractions import Fraction

from certify.program.dyadic import odd_and_exponent

WIDTH = 110
# Coq's parser recurses along a list, so a long one is written in pieces.
_ITEMS_PER_LIST = 500
_RESERVED = re.compile(
    r"as|at|by|cofix|define|else|end|exists2?|fix|for|forall|fun|if|in|let|match|mod|return|then|using|where"
    r"|with|any_direction|may_return|nearest|sign|sqrt|answer|nil|positive|(part|test|step)\d+"
    r"|always_answers|always_constructs|by_sign|computes_as|false|finite|inputs|nothing_unproved|nth|result|sgn|tie_break|true|unproved"
    r"|\w+_(filter|expression|lower\w*|definition|program|is_right)|[A-Z]\w*"
)


def identifier(name: str) -> str:
    """Primed, where Coq or a bundle's file has a use for it."""
    return f"{name}'" if _RESERVED.fullmatch(name) else name


def identifiers(names: Sequence[str]) -> list[str]:
    """The author's names, or numbered ones if those will not do."""
    spelled = [re.sub(r"\[(\d+)\]", r"_\1", name) for name in names]
    if len(set(spelled)) < len(spelled) or not all(
        re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", n) for n in spelled
    ):
        spelled = [f"x{index}" for index in range(len(names))]
    return list(map(identifier, spelled))


def applied(head: str, *arguments: object) -> str:
    """A constructor with its arguments, in parentheses where they need them."""

    def enclosed(text: str) -> str:
        return (
            text
            if re.fullmatch(r"[\w'.]+|\[.*\](%\w+)?", text, re.DOTALL) and "++" not in text
            else f"({text})"
        )

    return " ".join([head, *(enclosed(str(each)) for each in arguments)])


def mantissa_and_exponent(number: Fraction) -> str:
    return applied("", *odd_and_exponent(number)).strip()


def listed(items: Iterable[object], scope: str = "") -> str:
    """A short item is not broken across lines."""
    texts = [text.replace(" ", "~") if len(text) < WIDTH // 2 else text for text in map(str, items)]
    pieces = [texts[at : at + _ITEMS_PER_LIST] for at in range(0, len(texts), _ITEMS_PER_LIST)]
    return " ++ ".join(f"[{'; '.join(piece)}]{f'%{scope}' * bool(scope)}" for piece in pieces) or "[]"


def tall_list(items: Sequence[str], indent: int) -> str:
    """Each item, which is already indented, starts a line."""
    pieces = [items[at : at + _ITEMS_PER_LIST] for at in range(0, len(items), _ITEMS_PER_LIST)]
    lists = ["[\n" + ";\n".join(piece) + "]" for piece in pieces] or ["[]"]
    return lists[0] if len(lists) == 1 else "(" + f"\n{' ' * indent}++ ".join(lists) + ")"


def wrapped(text: str, first: int, later: int | None = None) -> str:
    """Breaks lines at spaces, but not at a `~`, which then becomes one."""
    filled = textwrap.fill(
        text,
        WIDTH,
        initial_indent=" " * first,
        subsequent_indent=" " * (first + 2 if later is None else later),
        break_long_words=False,
        break_on_hyphens=False,
    )
    return filled.replace("~", " ")
