"""Spaces around operators as gofmt puts them: the deeper in an expression, the fewer."""

import re

_LEVELS = ("||", "&&", "== != < <= > >=", "+ - |", "* / & >>")
_LEVEL = {symbol: level for level, symbols in enumerate(_LEVELS, 1) for symbol in symbols.split()}
_SUMS, _PRODUCTS = 4, 5
_MARKS = re.compile(r"[()]|, | [-+*/|&<>=!]+ ")


def _split(text: str) -> tuple[list[str], list[str]]:
    """The pieces outside any brackets, and the commas and operators between them."""
    pieces, marks, depth, start = [], [], 0, 0
    for found in _MARKS.finditer(text):
        depth += (found[0] == "(") - (found[0] == ")")
        if not depth and found[0] != ")":
            pieces.append(text[start : found.start()])
            marks.append(found[0].strip())
            start = found.end()
    return [*pieces, text[start:]], marks


def _operand(text: str, depth: int) -> str:
    if not text.endswith(")"):
        return text
    callee, _, inside = text[:-1].partition("(")
    if not callee.strip("-!"):
        return f"{callee}({spaced(inside, max(1, depth - 1))})"
    return f"{callee}({spaced(inside, depth + (',' in _split(inside)[1]))})"


def _chain(operands: list[str], symbols: list[str], depth: int) -> str:
    if not symbols:
        return _operand(operands[0], depth)
    levels = [_LEVEL[each] for each in symbols]
    level = min(levels)
    at = len(levels) - 1 - levels[::-1].index(level)
    is_mixed = _SUMS in levels and _PRODUCTS in levels
    cutoff = _SUMS if depth > 1 else _PRODUCTS + (not is_mixed)
    # Two minus signs would run together, unless the second only starts a product.
    after = zip(symbols, operands[1:], [*levels[1:], 0], strict=True)
    if any(symbol == "-" and x.startswith("-") and following != _PRODUCTS for symbol, x, following in after):
        cutoff = _PRODUCTS
    left = _chain(operands[: at + 1], symbols[:at], depth + (level not in levels[:at]))
    right = _chain(operands[at + 1 :], symbols[at + 1 :], depth + 1)
    if level < cutoff:
        return f"{left} {symbols[at]} {right}"
    return left + symbols[at] + " " * (symbols[at] == "-" and right.startswith("-")) + right


def spaced(text: str, depth: int = 1) -> str:
    """`text` is a list of expressions, with a space on each side of every binary operator."""
    operands, marks = _split(text)
    ends = [at for at, each in enumerate([*marks, ","]) if each == ","]
    return ", ".join(
        _chain(operands[start : end + 1], marks[start:end], depth)
        for start, end in zip([0, *(each + 1 for each in ends)], ends, strict=False)
    )
