"""Reports on bundles of any format. Each is explained by the release that wrote its format."""

import re
from collections.abc import Callable, Iterable, Sequence

from certify.bundle.archived import OldBundle, Report, report_on
from certify.bundle.building import Bundle
from certify.report.composing import Request, compose
from certify.report.inputs import plain_numbers
from certify.report.page import as_page
from certify.report.standing import Standing
from certify.report.text import as_text

Subject = tuple[Bundle | OldBundle, Standing]


def _by_archive(subjects: Sequence[tuple[OldBundle, Standing]], request: Request) -> Report:
    proved = [(bundle, standing.by_gappa, standing.by_coq) for bundle, standing in subjects]
    at = (
        None if request.at is None else plain_numbers(request.at, subjects[0][0].certificate, request.held_as)
    )
    return report_on(proved, at, request.seed, request.effort, request.for_page)


def text_on(subject: Subject, request: Request) -> Report:
    bundle, standing = subject
    if isinstance(bundle, OldBundle):
        return _by_archive([(bundle, standing)], request)
    document = compose(bundle, standing, request)
    return Report(as_text(document), [document.name] * document.refuted)


def _joined(page: str, other: str, prefix: str) -> str:
    """`page`, with the body of `other` at its end. Users' text is escaped in both, so every tag is ours."""
    head, _, body = other.rpartition("</body>")[0].partition("<body>")
    styles = "".join(re.findall(r"<style>.*?</style>\n?", head, re.DOTALL))
    body = re.sub(r"<[^<>]*>", lambda tag: re.sub(r' (id="|href="#)', rf"\g<0>{prefix}", tag[0]), body)
    return page.replace("<style>", f"{styles}<style>", 1).replace("</body>", f"{body}</body>", 1)


def page_on(subjects: Iterable[Subject], request: Request, on_start: Callable[[str], None]) -> Report:
    """One page, with the newest format first."""
    documents = []
    old: dict[int, list[tuple[OldBundle, Standing]]] = {}
    for bundle, standing in subjects:
        on_start(bundle.name)
        if isinstance(bundle, OldBundle):
            old.setdefault(bundle.format, []).append((bundle, standing))
        else:
            documents.append(compose(bundle, standing, request))
    page = as_page(documents) if documents else ""
    refuted = [each.name for each in documents if each.refuted]
    for version in sorted(old, reverse=True):
        part = _by_archive(old[version], request)
        page = _joined(page, part.text, f"format{version}-") if page else part.text
        refuted += part.refuted
    return Report(page, refuted)
