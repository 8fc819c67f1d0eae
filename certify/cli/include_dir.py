"""`certify include-dir`."""

from pathlib import Path

import click

from certify.errors import MissingTool

INCLUDE = Path(__file__).resolve().parent.parent / "include"


@click.command("include-dir")
def command() -> None:
    """Print the folder with the C and C++ headers.

    \b
    It holds:
      certify/cgal.hpp              certify::Kernel, for CGAL
      certify/proofs/NAME/NAME.h    each predicate of the catalogue
      predicates.c                  a replacement for Shewchuk's file of that name
      tetgen_predicates.cxx         a replacement for TetGen's predicates.cxx

    \b
    Examples:
      c++ -O2 -I"$(certify include-dir)" mesh.cpp -lgmp -lmpfr
      cc -O2 main.c "$(certify include-dir)/predicates.c" -lm
    """
    proofs = INCLUDE / "certify" / "proofs"
    if not (proofs / "orient2d" / "orient2d.h").is_file():
        raise MissingTool(
            f"the catalogue's headers are missing from {proofs}. In a checkout it is a link to proofs/, "
            "so clone with `git clone -c core.symlinks=true`; otherwise install certify again."
        )
    click.echo(INCLUDE)
