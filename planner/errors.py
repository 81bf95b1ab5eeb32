"""The errors that are shown as a message, without a traceback."""

from collections.abc import Sequence


class Refused(Exception):
    """Input, a setting or a request cannot be used. The message says why and what to do; exit status 2."""

    def __init__(self, message: str | None, faults: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.faults = tuple(faults) or (str(message),)
        """Each fault apart, with its place and its remedy."""


class Failure(Exception):
    """The work could not be done, through no fault of the input. The message says why; exit status 1."""


def faults_of(error: Exception) -> tuple[str, ...]:
    return error.faults if isinstance(error, Refused) else (str(error) or type(error).__name__,)
