"""The guest's kernel is the oracle for the `linux` personality."""

import array
import json
import random
import subprocess
from pathlib import Path

ROWS, COLS = 25, 80
ANSI_ORDER = [0, 4, 2, 6, 1, 5, 3, 7]

ESCAPES = [*"DEMH78Z=>x", "%G", "%G", "%8", "%@", "(B", "(0", "(U", "(K", ")0", ")B", ")U", "[[A"]
STRINGS = ["]0;title\a", "]P1a0b0c0", "]P1x", "]R", "Pq\n\x1b\\", "^x\x18", "_x\x1a", "[1 q"]
MODES = ["3", "4", "20", "?5", "?6", "?7", "?7", "?25", "?1049", "4;20", "=4"]
RENDITIONS = [*range(12), *range(21, 28), *range(30, 50), *range(90, 108), 0, 0, 10, 10, 12]
CHARACTERS = "é─┼░€中한\u0301\u200b\ufeff\uf041\ufffe😀\U00020000\x85"


def random_number(rng):
    if rng.random() < 0.03:
        return str(rng.choice([2**31 - 1, 2**31, 2**32 - 3, 2**32 + 2, 10**20]))
    return rng.choice(["", str(rng.randrange(4)), str(rng.randrange(30)), str(rng.randrange(90))])


def random_piece(rng):
    """Leaves out only what would switch, blank or answer the rig's own status query."""
    numbers = ";".join(random_number(rng) for _ in range(rng.choice([1, 1, 2, 2, 3, 18])))
    extended = [f"5;{rng.randrange(300)}", "2;{};{};{}".format(*rng.sample(range(260), 3))]
    weighted = [
        (24, "".join(rng.choices([chr(code) for code in range(32, 127)], k=rng.randrange(50)))),
        (10, rng.choice(["\r\n", "\n", "\r", "\b", "\t", "\x0f", chr(rng.randrange(26))])),
        (20, f"\x1b[{numbers}{rng.choice('@ABCDEFGHHHKLMPSTXZ`abcdefgrsu')}"),
        (1, f"\x1b[{rng.randrange(5)}J"),
        (3, f"\x1b[{rng.randint(1, ROWS)};{COLS - rng.randrange(3)}H"),
        (10, f"\x1b[{';'.join(map(str, rng.choices(RENDITIONS, k=rng.randrange(4))))}m"),
        (2, f"\x1b[{rng.choice([38, 48])};{rng.choice(extended)}m"),
        (4, f"\x1b[{rng.choice(MODES)}{rng.choice('hl')}"),
        (6, "\x1b" + rng.choice(ESCAPES)),
        (2, "\x1b" + rng.choice(STRINGS)),
        (1, rng.choice([f"\x1b[{rng.choice('12')};{rng.randrange(17)}]", "\x1b[8]", "\x1b[6n"])),
        (1, rng.choice(["\x1b[2\nC", "\x1b[\r?7h", "\x1b[3\x18", "\x9b2A", "\xc2\x9b2B"])),
        (0.2, rng.choice(["\x1bc", "\x1b#8"])),
        (4, rng.choice(CHARACTERS).encode().decode("latin-1")),
        (2, "".join(chr(rng.choice([0x7F, *range(0x9C, 0x100)])) for _ in range(3))),
    ]
    weights, pieces = zip(*weighted, strict=True)
    return rng.choices(pieces, weights)[0]


def random_stream(seed):
    rng = random.Random(seed)
    return "".join(random_piece(rng) for _ in range(rng.choice([30, 100, 400]))).encode("latin-1")


def ask_the_kernel(guest, streams):
    """The kernel font's position for each character, and what each stream leaves on a VT."""
    script = guest.put("/tmp/kernel_cells.py", Path(__file__).with_name("kernel_cells.py"))
    request = json.dumps([stream.decode("latin-1") for stream in streams]).encode()
    answer = json.loads(guest.spawn("python3", script, input=request).wait().stdout)
    return {chr(int(code)): glyph for code, glyph in answer["font"].items()}, answer["outcomes"]


def assert_same_cells(screen, font, kernel, what):
    vcsa, codes = bytes.fromhex(kernel["vcsa"]), array.array("I", bytes.fromhex(kernel["vcsu"]))
    assert list(vcsa[:2]) == [screen["rows"], screen["cols"]]
    for number, (glyph, attribute) in enumerate(zip(vcsa[4::2], vcsa[5::2], strict=True)):
        row, col = divmod(number, COLS)
        character = screen["lines"][row].ljust(COLS)[col]
        where = f"{what}: {character!r} at {row + 1},{col + 1}"
        if character in font:
            # Positions 0, 32 and 255 are all blank.
            assert glyph == font[character] or {glyph, font[character]} <= {0, 32, 255}, where
        else:
            # The kernel's font lacks it, but the kernel remembers what it was sent.
            assert codes[number] in (ord(character), glyph), where
        assert screen["cells"][row][col] == {
            "fg": ANSI_ORDER[attribute & 7] | attribute & 8,
            "bg": ANSI_ORDER[attribute >> 4 & 7],
            "blink": attribute > 0x7F,
        }, where
    assert screen["cursor"] == [vcsa[3] + 1, vcsa[2] + 1], what


def assert_rendered_as_by_the_kernel(guest, build, streams):
    font, outcomes = ask_the_kernel(guest, streams.values())
    render = [build.vtctl, "render", "--personality", "linux", "--json"]
    for (name, stream), kernel in zip(streams.items(), outcomes, strict=True):
        screen = json.loads(subprocess.check_output(render, input=stream))
        assert_same_cells(screen, font, kernel, name)
        assert screen["reply"] == kernel["reply"], name


def test_random_sequences_give_the_cells_that_the_kernel_does(guest, build):
    streams = {f"seed {seed}": random_stream(seed) for seed in range(200)}
    assert_rendered_as_by_the_kernel(guest, build, streams)


# Each program's command, then what to wait for and what to type in turn.
PROGRAMS = {
    "vim": (
        "vim.tiny -N /tmp/text",
        [("line 22 ", "\x06"), ("line 40 ", "3ddOtyped é\x1b\x15"), ("line 12 ", ":q!\r")],
    ),
    "less": ("less /tmp/text", [("line 22 ", "/line 90\r"), ("line 99 ", "kkk"), ("line 87", "q")]),
    "top": ("top", [("%CPU", "h"), ("Help for", "q"), ("%CPU", "q")]),
    "mc": ("mc --nosubshell /etc", [("Left", "\x1b[20~\r"), ("Sort order", "\x1b[21~\x1b[21~")]),
    "tmux": (
        "tmux new 'head -60 /tmp/text; cat' \\; split-window -h cat \\; set assume-paste-time 0",
        [("│", "typed\r"), ("│typed", "\x02&"), ("kill-window", "y")],
    ),
}


def test_real_programs_work_and_give_the_cells_that_the_kernel_does(guest, build):
    guest.put("/tmp/text", "".join(f"line {n} \tgrüße ─ {'x' * (n % 40)}\n" for n in range(200)))
    guest.set(9, personality="linux", size=f"{ROWS}x{COLS}")
    guest.switch(9)
    streams = {}
    for name, (command, dialogue) in PROGRAMS.items():
        recorder = ["script", "--quiet", "--return", "--log-out", "/tmp/log", "--command", command]
        job = guest.start(9, "env", "LC_ALL=C.UTF-8", *recorder)
        for awaited, typed in dialogue:
            guest.wait_for_text(9, awaited)
            guest.type(9, typed)
        job.wait()
        guest.write(9, "\x1bc")
        log = guest.get("/tmp/log")
        recording = log[log.index(b"\n") + 1 : log.rindex(b"\nScript done")]
        for tenths in range(1, 11):
            streams[f"{tenths}/10 of {name}"] = recording[: len(recording) * tenths // 10]
    assert_rendered_as_by_the_kernel(guest, build, streams)

    # The same through a pty, on a screen of the running daemon.
    stream = streams["9/10 of mc"]
    guest.put("/tmp/stream", stream)
    guest.run(9, "sh", "-c", "stty raw -echo; cat /tmp/stream")
    font, (kernel,) = ask_the_kernel(guest, [stream])
    assert_same_cells(guest.dump(9), font, kernel, "screen 9")


def test_selections_paste_what_the_kernel_does(guest):
    script = guest.put("/tmp/pasted_text.py", Path(__file__).with_name("pasted_text.py"))
    guest.set(9, personality="linux", size=f"{ROWS}x{COLS}")
    guest.switch(9)
    ours = json.loads(guest.capture(9, "python3", script).stdout)
    on_the_kernel = f"exec <>/dev/tty20; chvt 20; stty rows {ROWS} cols {COLS}; python3 {script}"
    assert ours == json.loads(guest.sh(on_the_kernel).stdout)
    assert sum("grüße" in text for _, _, text in ours) > 10
