"""Runs in the guest: selects at random on the console that is standard input, and prints as JSON
what each selection pastes."""

import fcntl
import json
import os
import random
import struct
import termios
import tty

SET_SELECTION, PASTE_SELECTION = 2, 3
ROWS, COLS = 6, 30
STATUS_QUERY, STATUS_REPLY = b"\x1b[5n", b"\x1b[0n"
WORDS = ["a", "/usr/bin", "x,y", "grüße", "2.5-b_c", "(so)", " ", "    "]


def pasted(corners: list[int], unit: int) -> str:
    fcntl.ioctl(0, termios.TIOCLINUX, struct.pack("=B5H", SET_SELECTION, *corners, unit))
    fcntl.ioctl(0, termios.TIOCLINUX, bytes([PASTE_SELECTION]))
    os.write(0, STATUS_QUERY)
    text = b""
    while not text.endswith(STATUS_REPLY):
        text += os.read(0, 4096)
    return text.removesuffix(STATUS_REPLY).decode()


def main() -> None:
    rng = random.Random(1)
    tty.setraw(0)
    lines = (" ".join(rng.choices(WORDS, k=count)) for count in (3, 0, 20, 5))
    os.write(0, ("\x1bc" + "\r\n".join(lines)).encode())
    results = []
    for _ in range(150):
        cols = [rng.choice([1, 80, 99, *rng.sample(range(1, COLS), 9)]) for _ in range(2)]
        corners = [cols[0], rng.randint(1, ROWS), cols[1], rng.randint(1, ROWS)]
        unit = rng.randrange(3)
        results.append([corners, unit, pasted(corners, unit)])
    print(json.dumps(results))


if __name__ == "__main__":
    main()
