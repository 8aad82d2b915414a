"""Holds the rule registry and the checks, with what the checks of both kinds of record share."""

from collections.abc import Iterable


def blanks(coded: str) -> str:
    """Writes each blank as #, as the manuals do."""
    return coded.replace(" ", "#")


def listed(codes: str) -> str:
    """Lists codes of one character for a message."""
    return ", ".join(blanks(codes))


def closes_a_bracket(value: str) -> bool:
    """Tells whether a value ends in a bracket that it did not open."""
    return value.endswith(")") and value.count(")") > value.count("(")


def first_out_of_order(tags: Iterable[str]) -> tuple[str, int, str] | None:
    """Finds the first tag that is lower than the one before it, with its index and that one.

    Tags with letters are a system's own, and stand wherever it puts them.
    """
    before = ""
    for index, tag in enumerate(tags):
        if tag.isdigit():
            if tag < before:
                return tag, index, before
            before = tag
    return None
