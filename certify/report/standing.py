"""What has been checked of a bundle, and so what a report may say is proved."""

from dataclasses import dataclass

from certify import targets
from certify.bundle.building import Bundle
from certify.plurals import counted
from certify.program.features import STANDARD, Feature
from certify.program.functions import Program
from certify.provers.coq_program import hypotheses_of
from certify.report.document import Code, Items, Notice, Paragraph, Place, Section, Text
from certify.report.wording import joined

__all__ = ["Standing", "languages_apart", "machine_section", "notice", "trust_section"]


@dataclass(frozen=True)
class Standing:
    """Whether the bundle was read from a folder, and which provers accepted it while the report was made."""

    stored: bool
    by_gappa: bool = False
    by_coq: tuple[str, ...] = ()


def notice(bundle: Bundle, standing: Standing) -> Notice:
    scripts = len(bundle.files_ending(".gappa"))
    origin = (
        "This is a stored bundle, and its code and proof files match its certificate."
        if standing.stored
        else "This is what `certify run` generates with its default options."
    )
    if not scripts:
        return Notice(f"{origin} It has no floating-point filter, so there is nothing for a prover to prove.")
    if not standing.by_gappa:
        return Notice(
            f"{origin} No prover was run for this report, which shows what the bundle claims. "
            "`certify check` on its folder proves the claims."
        )
    coq = f"Coq checked {counted(len(standing.by_coq), 'file')}" if standing.by_coq else "Coq was not run"
    return Notice(f"{origin} For this report Gappa proved {counted(scripts, 'script')}, and {coq}.")


def machine_section(bundle: Bundle) -> Section:
    options = bundle.plan.program.options
    rounding = {
        "nearest": "Rounding is to nearest: one operation is off by at most 2^-53 + 2^-64 times its result. "
        "The 2^-64 covers the x87, which rounds twice. Other rounding modes need `--rounding any`.",
        "any": "Any rounding mode may be in force: one operation is off by no more than two roundings to "
        "nearest can be, each 2^-53 + 2^-64 times the result. The 2^-64 covers the x87, which rounds twice.",
    }[options.rounding]
    inputs = {
        "float64": "Inputs and arithmetic are IEEE 754 doubles.",
        "int64": "Inputs are int64. Each is split exactly into two IEEE 754 doubles, `_high` and `_low`.",
    }.get(options.input_type, f"Inputs are {options.input_type}, widened exactly to IEEE 754 doubles.")
    facts = [
        inputs,
        rounding,
        "The compiler may fuse a product into a sum or keep extra precision, at one use of a value and not "
        "at another.",
        "A subnormal result may be flushed to zero, and a subnormal input read as zero.",
        "The compiler may not reorder arithmetic, as `-ffast-math` lets it.",
    ]
    return Section(
        "The machine model", [Paragraph("The claims are about any machine like this:"), Items(facts)]
    )


def _proofs(bundle: Bundle, standing: Standing) -> list[Text]:
    scripts, theorems = bundle.files_ending(".gappa"), bundle.files_ending(".v")
    items: list[Text] = []
    if scripts:
        lead = "Proved by Gappa" if standing.by_gappa else "Claimed, for `certify check` to prove with Gappa"
        items.append(
            f"{lead}: the numeric bounds behind each claim above, in {counted(len(scripts), 'script')}. "
            "Gappa is a prover for bounds on rounding errors."
        )
    lead = "Proved by Coq" if standing.by_coq else "Claimed, for `certify check --coq` to prove with Coq"
    if (whole := f"{bundle.name}.v") in theorems:
        items.append(
            (
                f"{lead}: at any finite input the whole program, as C has it, gives the answer of the "
                "formula above, with no overflow and within its workspace. That is the theorem ",
                Code(f"{bundle.name}_is_exact"),
                " in ",
                Code(whole, Place(whole)),
                ".",
            )
        )
    if others := [Code(file, Place(file)) for file in theorems if file != whole]:
        claim = "at any finite input, any sign returned is the exact sign, for the filters in "
        items.append((f"{lead}: {claim}", *joined(others), "."))
    return items


def languages_apart(program: Program) -> list[str]:
    """Those whose later stages are not C's, which the theorem of the whole program is about."""
    proved = STANDARD - {Feature.EXPANSIONS}
    return [each for each in program.options.languages if not targets.language(each).features >= proved]


def _assumed(bundle: Bundle) -> list[Text]:
    others = languages_apart(bundle.plan.program)
    apart: Text = (
        "Tested, not proved: the integer and exact stages in ",
        *joined(others),
        ", which differ from those in C.",
    )
    return [apart] * bool(others) + [
        (
            f"Tested, not proved: {each.about}. The theorem assumes it, as the hypothesis ",
            Code(each.name),
            ".",
        )
        for each in hypotheses_of(bundle.plan.program)
    ]


def _argued(bundle: Bundle, standing: Standing) -> list[Text]:
    """Gappa proves bounds for one operation or one corner. Only Coq joins them into a theorem."""
    stages = [stage for stage in bundle.plan.stages if stage.claims]
    entries = bundle.certificate["stages"]
    in_coq = {each["name"] for each in entries if any(file.endswith(".v") for file in each["proofs"])}
    left = [stage.name for stage in stages if not standing.by_coq or stage.name not in in_coq]
    if standing.by_coq and "adaptive" in in_coq:
        left.append("adaptive after phase A")
    only_phase_a = ", but of adaptive it covers only phase A" * ("adaptive" in in_coq)
    if not left:
        return []
    return [
        (
            "Argued in the scripts' comments: the induction that carries Gappa's bounds to every input, for ",
            *joined(left),
            "."
            if standing.by_coq or not in_coq
            else f". Where there is a Coq file, it replaces that argument{only_phase_a}.",
        )
    ]


def trust_section(bundle: Bundle, standing: Standing) -> Section:
    tested = (
        "Tested, not proved: the runtime's operations, the staged and batch forms, what is done with inputs "
        "that are not finite, and the printing of the code. certify's own test suite compares emitted code "
        "with exact arithmetic, on its catalogue and on random predicates."
    )
    if f"{bundle.name}.v" not in bundle.files:
        tested += " So are the branches and the exact stages: a program on constructed points has no theorem."
    trusted = (
        "Trusted: that the formula above is the one you meant, the provers, and that your compiler and "
        "processor keep to the machine model."
    )
    items = [*_proofs(bundle, standing), *_argued(bundle, standing), *_assumed(bundle), tested, trusted]
    return Section("What is proved, tested and trusted", [Items(items)])
