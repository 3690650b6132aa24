"""Gathers a table's broken rows, so that the user can mend them all in one go."""

from collections.abc import Sequence

from geodata.errors import InputError

SHOWN_FAULTS = 25


class Faults:
    def __init__(self, source: str) -> None:
        self.source = source
        self._found: list[tuple[int, str, str]] = []

    def __len__(self) -> int:
        return len(self._found)

    def add(self, row: int, message: str, column: str = "") -> None:
        self._found.append((row, column, message))

    def take(self) -> list[str]:
        """The messages so far, without their rows, for a caller that only warns of them."""
        found, self._found = self._found, []
        return [message for _, _, message in found]

    def raise_if_any(self) -> None:
        lines = []
        for row, column, message in sorted(self._found, key=lambda fault: fault[0]):
            in_column = f", column '{column}'" if column else ""
            lines.append(f"{self.source}, row {row}{in_column}: {message}")
        raise_together(lines)


def raise_together(lines: Sequence[str]) -> None:
    """Raise one error that lists these faults, if there are any."""
    if len(lines) == 1:
        raise InputError(lines[0])
    if lines:
        more = [f"... and {len(lines) - SHOWN_FAULTS:,} more."] if len(lines) > SHOWN_FAULTS else []
        raise InputError("\n  ".join([f"{len(lines):,} faults:", *lines[:SHOWN_FAULTS], *more]))


def some_of(items: Sequence[object], shown: int = 8) -> str:
    """The first few items, and how many more there are."""
    listed = ", ".join(str(item) for item in items[:shown])
    return listed if len(items) <= shown else f"{listed} and {len(items) - shown:,} more"
