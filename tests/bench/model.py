"""The emulator and the painter alone, timed by the Rust program in `in_process`."""

import subprocess
from pathlib import Path

from bench.streams import MIB, NAMES, rate, stream
from bench.table import Cell, judged, table
from rig.build import TARGET

PERSONALITIES = ("scoansi", "linux")
PEERS = ("alacritty_terminal", "vt100")


def _measure(part: str, file: Path) -> list[list[str]]:
    command = ["cargo", "run", "--quiet", "--release", "--target-dir", TARGET / "bench"]
    package = Path(__file__).with_name("in_process")
    output = subprocess.check_output([*map(str, command), part, file], cwd=package, text=True)
    return [line.split("\t") for line in output.splitlines()]


def emulator() -> str:
    rows: list[list[Cell]] = []
    for name in NAMES:
        file = stream(name, 16 * MIB, as_read=True)
        rates = {who: rate(file, float(seconds)) for who, seconds in _measure("emulator", file)}
        best_peer = max(rates[peer] for peer in PEERS)
        target = 4 if name == "scroll" else 2
        ratios = [rates[personality] / best_peer for personality in PERSONALITIES]
        judgements = [judged(ratio, ratio >= target, "x") for ratio in ratios]
        rows.append([name, *rates.values(), *judgements, f"{target}x"])
    rates_heading = [f"`{who}`" for who in (*PERSONALITIES, *PEERS)]
    ratios_heading = [f"`{who}` to the faster peer" for who in PERSONALITIES]
    return table(["MB/s", *rates_heading, *ratios_heading, "Target"], rows)


def repaint() -> str:
    rows: list[list[Cell]] = []
    for monitor, picture, *times in _measure("repaint", stream("colour", MIB)):
        copy, again, first = (float(seconds) * 1e3 for seconds in times)
        ratio = judged(again / copy, again <= 2 * copy, "x")
        rows.append([monitor, picture, copy, again, ratio, first])
    return table(
        ["Monitor", "Picture", "Copy, ms", "Repaint, ms", "To the copy", "First, ms"], rows
    )
