"""The section on one input."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from certify.calling.exact import exact_sign, exact_values, nearest
from certify.calling.numbers import why_no_sign
from certify.graph.definition import Definition
from certify.planning.plans import Plan
from certify.report.document import Block, Code, Items, Listing, Notice, Paragraph, Section, Table, Text
from certify.report.formulas import name_of_test
from certify.report.inputs import Row, read_row
from certify.report.tracing import COMPARISON, Attempt, Trace, plain_signs, traces
from certify.report.wording import sign_text
from certify.rows.vocabulary import FLOAT32, FLOAT32_ADVICE

__all__ = ["input_section"]

Numbers = Sequence[Fraction | float]


def _argument_lines(definition: Definition, row: Row) -> Iterator[str]:
    numbers = map(repr, row)
    for argument in definition.arguments:
        text = ", ".join(next(numbers) for _ in range(argument.size))
        yield f"{argument.name} = {f'({text})' if argument.dimension else text}"


def _cells(attempt: Attempt, sign: int) -> list[Text]:
    reading = attempt.reading
    if attempt.decides:
        outcome = f"decides {sign_text(sign)}"
    elif reading is None:
        outcome = "unsure: the inputs do not fit"
    else:
        outcome = "unsure: too close to zero" if reading.in_range else "unsure: a guard fails"
    numbers = [f"`{each:.6e}`" for each in (reading.value, reading.threshold)] if reading else ["", ""]
    return [f"`{attempt.label}`", *numbers, outcome]


def _attempts(definition: Definition, trace: Trace) -> Table:
    several = len(definition.decision.tests) > 1
    rows = [
        [f"`{name_of_test(definition, test)}`"] * several + _cells(attempt, trace.signs[test])
        for test, attempts in trace.attempts.items()
        for attempt in attempts
    ]
    heading = ["Test"] * several + ["Stage", "Computed value", "Threshold", "Outcome"]
    return Table(heading, rows, (several + 1, several + 2))


def _answer(plan: Plan, trace: Trace, exact: int | None) -> str:
    if exact is None and not trace.attempts:
        return "There is no sign: a coordinate is NaN or infinite, or the predicate has none at all."
    if exact is None:
        return "There is no sign: the formula divides by zero or takes the root of a negative number."
    stage = trace.latest_stage(plan.program.cascade)
    by = "with no stage needed" if stage == COMPARISON else f"decided by the stage `{stage}`"
    if trace.answer == 0 and plan.program.definition.tie_break:
        tie = f"Simulation of simplicity breaks the tie as {sign_text(exact)}."
        return f"The formula gives 0, {by}. {tie if exact else 'Equal points leave the tie unbroken.'}"
    return f"The answer is {sign_text(exact)}, {by}."


def _value_text(definition: Definition, row: Numbers) -> str:
    if (values := exact_values(definition, row)) is None:
        return "no value"
    text = ", ".join(repr(nearest(each)) for each in values)
    return f"({text})" if len(values) > 1 else text


def _as_typed(answer: Callable[[Numbers], str], row: Row, typed: Numbers, input_type: str) -> str:
    if all(held == each or isinstance(each, float) for held, each in zip(row, typed, strict=True)):
        return f"Reading the numbers as exact decimals changes nothing: each is exactly a {input_type}."
    if (decimal := answer(typed)) == answer(row):
        return f"Read as exact decimals, and not rounded to {input_type}, the numbers give the same answer."
    return (
        f"Read as exact decimals, the numbers give another answer, {decimal}: rounding them to "
        f"{input_type} moved them. `certify eval --decimal` reads them that way."
    )


def _on_value(plan: Plan, row: Row) -> list[Block]:
    definition = plan.program.definition
    if (value := _value_text(definition, row)) == "no value":
        return [Paragraph(f"There is no value, as {why_no_sign(list(row), 'construction')}.")]
    (trace,) = traces(plan, [row])
    said = Paragraph(f"The exact result, rounded to the nearest doubles, is `{value}`.")
    if not trace.attempts:
        return [said]
    return [said, Paragraph("These signs are tested on the way to it:"), _attempts(definition, trace)]


def _on_sign(plan: Plan, row: Row) -> tuple[list[Block], str, bool]:
    """The answer and its stages, what plain doubles would give, and whether the code is wrong."""
    definition = plan.program.definition
    (trace,), (plain,) = traces(plan, [row]), plain_signs(definition, [row])
    exact, untied = exact_sign(definition, row), exact_sign(replace(definition, tie_break=None), row)
    blocks: list[Block] = []
    if is_wrong := trace.answer != untied:
        said = f"It gives {sign_text(trace.answer)}, and the truth is {sign_text(untied)}."
        blocks.append(Notice(f"Do not use this bundle. {said}", True))
    else:
        blocks.append(Paragraph(_answer(plan, trace, exact)))
    if trace.attempts:
        blocks.append(_attempts(definition, trace))
    verdict = "right" if plain == untied else "wrong"
    in_doubles = f"The compiled formula in plain doubles would give {sign_text(plain)}, which is {verdict}."
    return blocks, in_doubles, is_wrong


def input_section(plan: Plan, text: str, held_as: str | None = None) -> tuple[Section, bool]:
    """The section, and whether the bundle's code gives a wrong answer here. `held_as` is --input."""
    definition = plan.program.definition
    input_type, notes = held_as or plan.program.options.input_type, list[str]()
    row, typed = read_row(text, plan.program, input_type, notes)
    if input_type == "float64" and not held_as and FLOAT32.search(text):
        notes.append(FLOAT32_ADVICE)

    def answer(at: Numbers) -> str:
        return _value_text(definition, at) if definition.result else sign_text(exact_sign(definition, at))

    facts: list[Text] = [_as_typed(answer, row, typed, input_type)]
    facts += [("Note: ", Code(each.removeprefix("--at, "))) for each in notes]
    if definition.result:
        blocks, is_wrong = _on_value(plan, row), False
    else:
        blocks, in_doubles, is_wrong = _on_sign(plan, row)
        facts.insert(0, in_doubles)
    listing = Listing(list(_argument_lines(definition, row)))
    return Section("This input", [listing, *blocks, Items(facts)]), is_wrong
