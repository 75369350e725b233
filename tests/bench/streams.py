"""What the terminals are given to show. The same on every run."""

import fcntl
import itertools
import os
import pty
import random
import select
import struct
import subprocess
import termios
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from rig.build import scratch

NAMES = ("scroll", "colour", "forms", "dialog")
KIB, MIB = 1 << 10, 1 << 20

VOCABULARY = (
    *("invoice", "ledger", "account", "total", "1200.50", "customer", "order"),
    *("due", "paid", "net", "tax", "0042", "item", "qty"),
)
CSI = "\x1b["
# With these changes curses uses neither the last column's wrap nor an alternate font.
COMMON_TERMINAL = "common|what all the contestants understand,\n\txenl, acsc@, use=pcansi,\n"
# Longer than any cache or branch predictor remembers; longer streams repeat it.
PERIOD = 2 * MIB


def _prose(chance: random.Random, width: int) -> str:
    return " ".join(chance.choices(VOCABULARY, k=width // 4 + 1))[:width]


def _scroll(chance: random.Random) -> Iterator[bytes]:
    """A long report, in lines of 20 to 79 characters."""
    while True:
        yield f"{_prose(chance, chance.randrange(20, 80))}\n".encode()


def _colour(chance: random.Random) -> Iterator[bytes]:
    """Lines of eight words, each with a foreground and background of its own."""
    while True:
        line = "".join(
            f"{CSI}3{chance.randrange(8)};4{chance.randrange(8)}m{word} "
            for word in chance.choices(VOCABULARY, k=8)
        )
        yield f"{line}{CSI}0m\n".encode()


def _forms(chance: random.Random) -> Iterator[bytes]:
    """Data entry: move, choose a rendition, write 20 characters, erase the rest of the line."""
    while True:
        move = f"{CSI}{chance.randrange(1, 25)};{chance.randrange(1, 51)}H"
        yield f"{move}{CSI}{chance.choice('017')}m{_prose(chance, 20)}{CSI}0m{CSI}K".encode()


def _dialog(chance: random.Random) -> Iterator[bytes]:
    """dialog(1) paging through a checklist."""
    items = [word for tag in range(400) for word in (str(tag), _prose(chance, 50), "off")]
    keys = chance.choices([b"\x1b[B", b"\x1b[B", b"\x1b[A", b" "], k=300)
    command = ["dialog", "--ascii-lines", "--checklist", "Open orders", "20", "70", "13", *items]
    recording = _record(command, keys)
    while True:
        yield recording


def _record(command: list[str], keys: list[bytes]) -> bytes:
    master, slave = pty.openpty()
    fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("4H", 25, 80, 0, 0))
    subprocess.run(["tic", "-o", scratch(), "-"], input=COMMON_TERMINAL.encode(), check=True)
    env = {"PATH": os.environ["PATH"], "TERM": "common", "TERMINFO": str(scratch()), "LC_ALL": "C"}
    recording = b""
    with subprocess.Popen(command, stdin=slave, stdout=slave, env=env) as program:
        # Curses skips drawing while keys wait, so each key is sent once all is quiet.
        for key in (b"", *keys):
            os.write(master, key)
            patience = 0.1 if recording else 30.0
            while select.select([master], [], [], patience)[0]:
                recording += os.read(master, 64 * KIB)
                patience = 0.005
        program.kill()
    os.close(master)
    os.close(slave)
    return recording


@cache
def _pieces(name: str) -> list[bytes]:
    source = {"scroll": _scroll, "colour": _colour, "forms": _forms, "dialog": _dialog}[name]
    return _take(source(random.Random(name)), PERIOD)


def _take(pieces: Iterator[bytes], size: int) -> list[bytes]:
    taken = []
    while size > 0:
        taken.append(next(pieces))
        size -= len(taken[-1])
    return taken


@cache
def stream(name: str, size: int, as_read: bool = False) -> Path:
    """A file of at least `size` bytes: as a program writes them, or as a pty's reader gets them."""
    data = b"".join(_take(itertools.cycle(_pieces(name)), size))
    path = scratch() / f"{name}-{size}{'-as-read' if as_read else ''}"
    path.write_bytes(data.replace(b"\n", b"\r\n") if as_read else data)
    return path


def rate(file: Path, seconds: float) -> float:
    """In MB/s."""
    return file.stat().st_size / seconds / 1e6
