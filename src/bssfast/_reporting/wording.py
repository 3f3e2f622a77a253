"""Counts and lists in messages."""


def count_of(number: int, noun: str) -> str:
    """Write "1 carrier" or "2 carriers"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def some_of(items: list[str], most: int = 5) -> str:
    """List the first few items, and count the rest."""
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest
