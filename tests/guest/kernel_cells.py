"""Runs in the guest: writes streams to a spare kernel VT, and prints what each leaves there.

Standard input is a JSON list of streams, one character a byte.
"""

import array
import fcntl
import json
import os
import struct
import sys
import termios
import tty
from pathlib import Path

VT = 20
GIO_UNIMAP = 0x4B66
# ESC c keeps the colours that setterm's sequences chose.
RESET = b"\x18\x1bc\x1b[1;6]\x1b[2;8]\x1b[37;40m\x1b[8]\x1bc"
STATUS_QUERY, STATUS_REPLY = b"\x18\x1b[5n", b"\x1b[0n"


def font_positions(console: int) -> dict[int, int]:
    pairs = array.array("H", bytes(4 * 4096))
    request = bytearray(struct.pack("HP", 4096, pairs.buffer_info()[0]))
    fcntl.ioctl(console, GIO_UNIMAP, request)
    count = struct.unpack("HP", request)[0]
    return dict(zip(pairs[0 : 2 * count : 2], pairs[1 : 2 * count : 2], strict=True))


def read_characters(console: int) -> bytes:
    """The kernel gives them only in UTF-8 mode."""
    try:
        return Path(f"/dev/vcsu{VT}").read_bytes()
    except OSError:
        os.write(console, b"\x1b%G")
        return Path(f"/dev/vcsu{VT}").read_bytes()


def outcome(console: int, stream: bytes) -> dict[str, str]:
    with open(console, "wb", closefd=False) as writer:
        writer.write(RESET + stream)
    cells = Path(f"/dev/vcsa{VT}").read_bytes()
    characters = read_characters(console)
    os.write(console, STATUS_QUERY)
    reply = b""
    while not reply.endswith(STATUS_REPLY):
        reply += os.read(console, 4096)
    return {
        "vcsa": cells.hex(),
        "vcsu": characters.hex(),
        "reply": reply.removesuffix(STATUS_REPLY).decode("latin-1"),
    }


def main() -> None:
    console = os.open(f"/dev/tty{VT}", os.O_RDWR | os.O_NOCTTY)
    tty.setraw(console)
    termios.tcsetwinsize(console, (25, 80))
    # The kernel keeps characters beside its glyphs only once they have been asked for.
    read_characters(console)
    outcomes = [outcome(console, stream.encode("latin-1")) for stream in json.load(sys.stdin)]
    json.dump({"font": font_positions(console), "outcomes": outcomes}, sys.stdout)


if __name__ == "__main__":
    main()
