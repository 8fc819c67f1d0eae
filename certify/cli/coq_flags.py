"""`certify coq-flags`."""

import click


@click.command("coq-flags")
def command() -> None:
    """Print the flags with which coqc checks a bundle's .v file.

    The first call compiles the Coq library, in about a minute, into $CERTIFY_CACHE or
    $XDG_CACHE_HOME/certify (by default ~/.cache/certify).

    \b
    Examples:
      coqc $(certify coq-flags) proofs/insphere/insphere.v
      certify coq-flags > _CoqProject          for an editor
    """
    from certify.provers.coq_build import coq_flags

    click.echo(" ".join(coq_flags()))
