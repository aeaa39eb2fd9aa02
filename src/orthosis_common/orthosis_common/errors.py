"""The one kind of error that is the user's to mend."""

import difflib
from collections.abc import Iterable

BAD_INPUT_EXIT = 2


class InputError(Exception):
    """Bad input. The text is one line that names the cause and the remedy."""

    def cause_and_remedy(self) -> tuple[str, str]:
        cause, _, remedy = str(self).partition("; ")
        return cause, remedy


def suggest(name: str, known: Iterable[str]) -> str:
    """The end of a sentence about an unknown name: the nearest known one, or all of them."""
    options = sorted(known)
    close = difflib.get_close_matches(name, options, n=1)
    return f"did you mean '{close[0]}'?" if close else f"known: {', '.join(options)}"
