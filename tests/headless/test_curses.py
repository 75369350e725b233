"""ncurses is the oracle for each personality together with its terminfo entry."""

import re

import pytest

PERSONALITIES = ["scoansi", "xenix", "at386", "sun", "sun-prom", "linux"]
SEEDS = range(8)

LINE_NAMES = "jklmnqtuvwxa0"
LINES = dict(zip(LINE_NAMES, "┘┐┌└┼─├┤┴┬│▒█", strict=True))
# What curses draws where the terminal has no line characters.
ASCII_LINES = dict(zip(LINE_NAMES, "+++++-++++|:#", strict=True))

KEYS = {
    "kbs": ("backspace", "KEY_BACKSPACE"),
    "kb2": ("kp5", "KEY_B2"),
    "kcbt": ("shift+tab", "KEY_BTAB"),
    "kcub1": ("left", "KEY_LEFT"),
    "kcud1": ("down", "KEY_DOWN"),
    "kcuf1": ("right", "KEY_RIGHT"),
    "kcuu1": ("up", "KEY_UP"),
    "kdch1": ("delete", "KEY_DC"),
    "kend": ("end", "KEY_END"),
    "khome": ("home", "KEY_HOME"),
    "kich1": ("insert", "KEY_IC"),
    "knp": ("pgdn", "KEY_NPAGE"),
    "kpp": ("pgup", "KEY_PPAGE"),
    "kopt": ("props", "KEY_OPTIONS"),
    "kres": ("again", "KEY_RESUME"),
    "kund": ("undo", "KEY_UNDO"),
    "kspd": ("ctrl+z", "KEY_SUSPEND"),
}


def believed_cell(personality, record):
    """The character, foreground, background and blink that one of the client's lines stands for."""
    code, is_line, fg, bg, bold, reverse, blink = map(int, record.split())
    lines = ASCII_LINES if personality.startswith("sun") else LINES
    character = lines[chr(code)] if is_line else chr(code)
    if fg < 0:
        fg, bg = (0, 15) if personality == "sun-prom" else (7, 0)
    if reverse:
        fg, bg = bg, fg
    return character, fg + 8 * bold, bg, bool(blink)


def visible(character, fg, bg, blink):
    """curses erases where only the background would show."""
    return (character, bg) if character == " " else (character, fg, bg, blink)


def assert_as_believed(personality, belief, screen):
    cursor, *records = belief.splitlines()
    assert len(records) == screen["rows"] * screen["cols"]
    for number, record in enumerate(records):
        row, col = divmod(number, screen["cols"])
        character = screen["lines"][row].ljust(screen["cols"])[col]
        cell = screen["cells"][row][col]
        shown = visible(character, cell["fg"], cell["bg"], cell["blink"])
        assert shown == visible(*believed_cell(personality, record)), f"at {row + 1},{col + 1}"
    assert screen["cursor"] == [int(number) + 1 for number in cursor.split()]


@pytest.mark.parametrize(
    "settings",
    [{"personality": name} for name in PERSONALITIES]
    + [{"personality": "scoansi", "ansi_sgr0": True}],
    ids=lambda settings: "-".join(map(str, settings.values())),
)
def test_random_drawing_leaves_what_ncurses_believes(ring, settings):
    client = ring.client("curses_drawing", flags=["-lncurses"])
    belief = ring.directory / "belief"
    ring.set(1, **settings)
    for seed in SEEDS:
        print(f"seed {seed}")
        ring.run(1, client, seed, belief)
        assert_as_believed(settings["personality"], belief.read_text(), ring.dump(1))


def chord_and_name(personality, capability):
    if not capability.startswith("kf"):
        return KEYS[capability]
    number = int(capability.removeprefix("kf"))
    if personality == "linux" and number > 12:
        return f"shift+f{number - 10}", f"KEY_F({number})"
    bank, index = divmod(number - 1, 12)
    return ["", "shift+", "ctrl+", "ctrl+shift+"][bank] + f"f{index + 1}", f"KEY_F({number})"


@pytest.mark.parametrize("personality", PERSONALITIES)
def test_ncurses_reads_every_key_that_terminfo_names(ring, personality):
    ring.set(1, personality=personality)
    entry = ring.capture(1, "infocmp", "-1").stdout
    capabilities = sorted(set(re.findall(r"^\t(k\w+)=", entry, re.MULTILINE)) - {"kmous"})
    assert len(capabilities) >= 24
    chords, names = zip(*(chord_and_name(personality, name) for name in capabilities), strict=True)

    read = ring.directory / "keys"
    job = ring.start(1, ring.client("curses_keys", flags=["-lncurses"]), read)
    ring.wait_for_text(1, "ready")
    ring.key(*chords, "q")
    job.wait()
    assert read.read_text().split() == list(names)
