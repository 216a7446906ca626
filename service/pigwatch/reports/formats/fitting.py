"""Fitting a table to a terminal by leaving out whole columns."""

from collections.abc import Mapping, Sequence

from rich.console import Console

GAP = "  "


def left_out(widths: Mapping[str, int], expendable: Sequence[str], console: Console) -> list[str]:
    """The expendable columns that must go, in their order. A file or a pipe gets them all."""
    if not console.is_terminal:
        return []
    excess = sum(widths.values()) + len(GAP) * (len(widths) - 1) - console.width
    dropped = []
    for heading in expendable:
        if excess > 0 and heading in widths:
            dropped.append(heading)
            excess -= widths[heading] + len(GAP)
    return dropped


def mention(dropped: Sequence[str], console: Console) -> None:
    if dropped:
        console.print(f"A wider terminal also shows: {', '.join(dropped)}.", style="italic")
