"""Tables that read well in a terminal and are also Markdown."""

from collections.abc import Sequence

__all__ = ["figure", "table"]


def figure(number: float) -> str:
    """About three significant digits, and never an exponent."""
    return f"{number:,.{2 if number < 10 else 1 if number < 100 else 0}f}"


def table(heading: Sequence[str], rows: Sequence[Sequence[str | float]]) -> str:
    """Columns that hold only figures are set to the right."""
    lines = [
        list(heading),
        *([each if isinstance(each, str) else figure(each) for each in row] for row in rows),
    ]
    columns = []
    for cells in zip(*lines, strict=True):
        width = max(3, *map(len, cells))
        to_right = all(cell[:1].isdigit() and " " not in cell for cell in cells[1:] if cell)
        padded = [cell.rjust(width) if to_right else cell.ljust(width) for cell in cells]
        columns.append([padded[0], "-" * (width - 1) + (":" if to_right else "-"), *padded[1:]])
    return "\n".join(f"| {' | '.join(line)} |" for line in zip(*columns, strict=True))
