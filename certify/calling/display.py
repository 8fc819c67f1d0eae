"""A predicate's formula, as a notebook shows it."""

import html

from certify.graph.definition import Definition
from certify.program.formulas import formula_lines

MAX_LINES = 80


def formula_html(definition: Definition) -> str:
    heading = f"{definition.name}({', '.join(each.name for each in definition.arguments)})"
    lines = formula_lines(definition)
    formula = "<pre>" + html.escape("\n".join(lines)) + "</pre>"
    if len(lines) > MAX_LINES:
        formula = f"<details><summary>The formula, in {len(lines):,} lines</summary>{formula}</details>"
    doc = "".join(f"<p>{html.escape(each)}</p>" for each in definition.doc.split("\n\n") if each)
    # The two classes keep MathJax from reading a docstring's dollars and backslashes.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><b><code>{html.escape(heading)}</code></b>'
        f"{doc}{formula}</div>"
    )
