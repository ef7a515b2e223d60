"""The one error that means "your input is wrong"."""

import contextlib
import difflib
from collections.abc import Iterable, Iterator


class InputError(ValueError):
    """A parameter, file or name that cannot be used. The message gives the cause and what is allowed."""


def unknown(kind: str, name: object, allowed: Iterable[str]) -> InputError:
    """The error for a name that is not one of `allowed`, with a guess at what was meant."""
    allowed = list(allowed)
    close = difflib.get_close_matches(str(name), allowed, n=1)
    guess = f" (did you mean {close[0]!r}?)" if close else ""
    return InputError(f"unknown {kind} {name!r}{guess}; allowed: {', '.join(allowed)}")


@contextlib.contextmanager
def naming(field: str) -> Iterator[None]:
    """Put the field's name before the message of an `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{field}: {error}") from None
