"""Coq as the judge of whole filters: the file that states their theorems, and checking it."""

import re
import tempfile
from pathlib import Path

from certify.errors import ProofFailed
from certify.provers.coq_build import coq_flags, run_coqc
from certify.provers.coq_source import coq_source

__all__ = ["STANDARD_AXIOMS", "check_with_coq", "coq_source"]

# What Coq's own real numbers, and Flocq on top of them, rest on.
STANDARD_AXIOMS = frozenset(
    {
        "ClassicalDedekindReals.sig_forall_dec",
        "ClassicalDedekindReals.sig_not_dec",
        "Classical_Prop.classic",
        "FunctionalExtensionality.functional_extensionality_dep",
    }
)

_THEOREM = re.compile(r"^Theorem (\w+)", re.MULTILINE)
_MARKER = "assumptions_follow"


def check_with_coq(file_name: str, text: str) -> None:
    """Compiles `text` in a temporary folder, and confirms that its theorems rest on no other axiom."""
    if extra := assumptions_of(file_name, text) - STANDARD_AXIOMS:
        raise ProofFailed(f"the theorems of {file_name} assume {', '.join(sorted(extra))}")


def assumptions_of(file_name: str, text: str) -> set[str]:
    """What `Print Assumptions` reports for all the theorems of a file together."""
    theorems = _THEOREM.findall(text)
    if not theorems:
        raise ProofFailed(f"{file_name} states no theorem")
    # One question for all of them, as each question walks the whole library.
    together = "".join(f"let _ := {name} in " for name in theorems)
    question = f"Definition {_MARKER} := {together}tt.\nCheck {_MARKER}.\nPrint Assumptions {_MARKER}.\n"
    flags = coq_flags()
    with tempfile.TemporaryDirectory(prefix="certify-coq-") as folder:
        Path(folder, "Bundle.v").write_text(f"{text}\n{question}", encoding="utf-8")
        result = run_coqc([*flags, "-noglob", "Bundle.v"], Path(folder), about=file_name)
    if result.returncode:
        raise ProofFailed(f"Coq refuses {file_name}{_complaint(text, result.stderr, result.returncode)}")
    answer = result.stdout.rpartition(_MARKER)[2]
    if "Closed under the global context" in answer:
        return set()
    if "\nAxioms:\n" not in answer:
        raise ProofFailed(f"coqc did not list the assumptions of {file_name}")
    return set(re.findall(r"^\S+", answer.partition("\nAxioms:\n")[2], re.MULTILINE))


def _complaint(text: str, said: str, status: int) -> str:
    error = re.search(r"line (\d+), characters [-\d]+:\nError:(.*)", said, re.DOTALL)
    if error is None:
        return f": {said.strip()[-500:] or f'coqc ended with status {status}'}"
    above = _THEOREM.findall("\n".join(text.split("\n")[: int(error[1])]))
    place = f"line {error[1]}" + (f", after the start of {above[-1]}" if above else "")
    return f" ({place}): {' '.join(error[2].split()).removeprefix('Tactic failure: ')[:500]}"
