"""The errors that users see. Each carries the exit status of the command line."""

__all__ = ["BadInput", "CertifyError", "MissingTool", "ProofFailed"]


class CertifyError(Exception):
    """A failure whose message is complete, so the command line shows no traceback."""

    exit_status = 1


class ProofFailed(CertifyError):
    """A prover refused a claim, or a bundle is not what its certificate says."""


class BadInput(CertifyError, ValueError):
    """A predicate, file or option that cannot be used. The message names the cause and the place."""

    exit_status = 2


class MissingTool(CertifyError):
    """A program that the job needs is not installed. The message says how to get it."""

    exit_status = 3
