"""Small pieces of messages."""

from collections.abc import Iterable


def some(names: Iterable[str], most: int = 5) -> str:
    """`a, b and c`, or the first few and how many more there are."""
    listed = list(dict.fromkeys(names))
    if len(listed) > most:
        listed = [*listed[:most], f"{len(listed) - most:,} more"]
    return " and ".join(filter(None, [", ".join(listed[:-1]), *listed[-1:]]))


def figure(number: float) -> str:
    """A number for people: thousands grouped, and no more decimals than its size calls for."""
    if 0 < abs(number) < 0.1:
        return f"{number:.2g}"
    if abs(number) >= 10_000:
        return f"{number:,.0f}"
    return f"{number:,.2f}".rstrip("0").rstrip(".")
