"""The one exception that users are expected to meet."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A scenario, file or argument is wrong. The message names the cause and the fix."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence offering the choice nearest to a misspelt word, or else listing them all."""
    known = {choice.lower(): choice for choice in choices}
    near = get_close_matches(word.lower(), known, n=1) or [
        choice for choice in known if word and choice.startswith(word.lower())
    ]
    if near:
        return f'Did you mean "{known[near[0]]}"?'
    return f"Choose from: {', '.join(known.values())}."
