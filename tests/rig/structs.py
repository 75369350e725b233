"""Constants and structs of the requests, as the manuals give them."""

import struct

from rig.puppet import ARENA

VT_AUTO, VT_PROCESS = 0, 1
REFUSE, RELEASE, VT_ACKACQ = 0, 1, 2
KD_TEXT, KD_GRAPHICS = 0, 1
VT_MODE = "bbhhh"
TIMER_HERTZ = 1_193_180
# Where `pointing` puts what a struct points to.
POINTED = 64


def vt_number(dialect: str, screen: int) -> int:
    return screen - 1 if dialect in ("sco", "unixware") else screen


def vt_mode(mode: int, relsig: int = 0, acqsig: int = 0, frsig: int = 0, waitv: int = 0) -> bytes:
    return struct.pack(f"<{VT_MODE}", mode, waitv, relsig, acqsig, frsig)


def shorts(*values: int) -> bytes:
    return struct.pack(f"<{len(values)}H", *values)


def ints(*values: int) -> bytes:
    return struct.pack(f"<{len(values)}I", *values)


def pointing(bits: int, fields: bytes, data: bytes) -> bytes:
    """A struct that ends in a pointer, followed by what it points to."""
    word = bits // 8
    padded = fields + bytes(-len(fields) % word)
    return (padded + (ARENA + POINTED).to_bytes(word, "little")).ljust(POINTED, b"\0") + data


def selection(start: tuple[int, int], end: tuple[int, int], mode: int) -> bytes:
    """TIOCLINUX's argument; places are (column, row)."""
    return b"\2" + shorts(*start, *end, mode)
