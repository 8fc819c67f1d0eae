"""Reports as one HTML page, which has no script and asks for no other file."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

import jinja2

from certify.errors import BadInput
from certify.report.document import Document, Figure, pieces, visible
from certify.report.highlighting import highlighted

__all__ = ["as_page", "as_svg", "write_page"]

_DOCTYPE = b"<!doctype html"


def _template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("certify.report", ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "pieces": pieces,
        "kind": lambda block: type(block).__name__,
        "slug": lambda title: re.sub(r"\W+", "-", title.lower()).strip("-"),
        "highlighted": highlighted,
    }
    return environment.get_template(name)


def as_page(documents: Sequence[Document]) -> str:
    """Several reports get an index."""
    names = [each.name for each in documents]
    # Two folders may hold bundles of one name.
    keys = [name + f"-{at}" * (name in names[:at]) for at, name in enumerate(names)]
    page = _template("page.html.jinja").render(reports=list(zip(keys, documents, strict=True))).lstrip()
    return "\n".join(map(visible, page.expandtabs(4).split("\n"))).replace("<U+", "&lt;U+") + "\n"


def as_svg(figure: Figure, description: str) -> str:
    """A figure of square panels as a file of its own."""
    return _template("figure.svg.jinja").render(figure=figure, description=description) + "\n"


def _is_page_or_empty(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_DOCTYPE)).lower() in (b"", _DOCTYPE)


def write_page(path: Path, page: str) -> None:
    """A failure leaves an earlier page as it was. A link is followed, and a pipe or device is written to."""
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(page.encode())
            return
        if path.exists() and path.suffix.lower() not in (".html", ".htm") and not _is_page_or_empty(path):
            raise BadInput(f"{path} exists and is not a page; --html takes the name of the page to write")
        target = Path(os.path.realpath(path))
        target.parent.mkdir(parents=True, exist_ok=True)
        aside = target.with_name(f".certify-{os.getpid()}.html")
        try:
            aside.write_bytes(page.encode())
            aside.replace(target)
        finally:
            aside.unlink(missing_ok=True)
    except OSError as error:
        raise BadInput(f"cannot write {path}: {error.strerror or error}") from None
