"""The one error that a user's mistake raises."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A mistake in what the user gave. The message names the cause and the mend."""


def unknown_name(what: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, suggesting the nearest one."""
    names = list(known)
    if nearest := get_close_matches(str(name).lower(), names, n=1):
        advice = f"Did you mean {nearest[0]!r}?"
    else:
        advice = f"Choose from: {', '.join(names)}." if names else "There are none."
    return InputError(f"Unknown {what} {name!r}. {advice}")
