"""What frobnet raises and warns with."""

from collections.abc import Iterable


class InputError(ValueError):
    """A file, setting or argument that cannot be used. The message gives the cause and the cure."""


class FrobnetWarning(UserWarning):
    """A result stands, but with a caveat that the user should read."""


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * int(number != 1)}"


def listing(items: Iterable[object], most: int = 6) -> str:
    """Quote the first few items, for a message."""
    names = [repr(str(item)[:60]) for item in items]
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
