"""The errors that a user can meet. Each message is complete without a traceback."""

from collections.abc import Iterator
from contextlib import contextmanager


class StxError(Exception):
    """Base of every error that stx-model raises on purpose."""

    status = "failed"
    """The value of ``status`` in the JSON document."""


class CaseError(StxError, ValueError):
    """Bad input. The message names the key, the value and the mend."""

    status = "invalid"


class SolveError(StxError):
    """The equations were not solved, or their solution did not pass its checks."""


class InfeasibleError(SolveError):
    """The input is well formed, but no exchanger of this kind can do what it asks."""

    status = "infeasible"


@contextmanager
def prefixed(opening: str) -> Iterator[None]:
    """Begin the message of any ``CaseError`` with these words, which say where the fault is."""
    try:
        yield
    except CaseError as error:
        raise CaseError(f"{opening}{error}") from None


@contextmanager
def numerical_errors() -> Iterator[None]:
    """Turn a failure of the arithmetic into a ``SolveError``. Also a decorator."""
    from numpy.linalg import LinAlgError

    try:
        yield
    except (ArithmeticError, ValueError) as error:
        numerical = isinstance(error, ArithmeticError | LinAlgError) or any(
            words in str(error) for words in ("math domain", "NaN", "finite", "different signs")
        )
        if isinstance(error, StxError) or not numerical:
            raise
        raise SolveError(
            f"The calculation broke down ({type(error).__name__}: {error}), so there is no "
            "result. Check the flows, and that each fluid's data hold between the two inlet "
            "temperatures."
        ) from error
