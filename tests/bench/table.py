"""Results as Markdown, and their place in the manual."""

import re
from collections.abc import Iterable, Sequence

from rig.build import ROOT

MANUAL = ROOT / "docs/performance.md"

Cell = str | float


def figure(value: Cell) -> str:
    """Three significant digits, without an exponent."""
    if isinstance(value, str):
        return value
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:g}"


def judged(value: float, met: bool, unit: str = "") -> str:
    """A figure that has a target."""
    return figure(value) + unit + ("" if met else " **(missed)**")


def table(heading: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    lines = [heading, ["---"] * len(heading), *([figure(cell) for cell in row] for row in rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def update_manual(part: str, text: str) -> None:
    """Replaces what stands between the part's two markers."""
    start, end = f"<!-- {part} -->\n", f"<!-- /{part} -->"
    between = re.compile(f"(?<={start}).*?(?={end})", re.DOTALL)
    manual, count = between.subn(lambda _: text, MANUAL.read_text())
    if count != 1:
        raise SystemExit(f"{MANUAL} lacks the markers {start.strip()} and {end}")
    MANUAL.write_text(manual)
