"""`vtctl attach`, with tmux as the user's terminal."""

import re
import signal
from pathlib import Path

import pytest

from rig import wait_until

# The shell stays, to report how attach ended and what state it left the terminal in.
PANE = """before=$(stty -g); echo earlier text; vtctl attach "$@"; status=$?
[ "$before" = "$(stty -g)" ] && echo "restored with status $status"; exec cat"""


class Terminal:
    def __init__(self, ring, name, options, rows, cols):
        self.ring, self.socket = ring, ring.directory / name
        self.tmux(
            *("-u", "-f", "/dev/null", "new-session", "-d", "-x", cols, "-y", rows),
            *("sh", "-c", PANE, "sh", *options),
        )

    def tmux(self, *words):
        return self.ring.spawn("tmux", "-S", self.socket, *words).wait().stdout

    def keys(self, *names):
        self.tmux("send-keys", *names)

    def text(self, *options):
        return self.tmux("capture-pane", "-p", *options)

    def show(self, pattern):
        return self.tmux("display", "-p", pattern).strip()

    def wait_for(self, text, shown=True):
        wait_until(lambda: (text in self.text()) == shown, lambda: f"{text!r} in:\n{self.text()}")

    def attach_pid(self):
        shell = self.show("#{pane_pid}")
        return int(Path(f"/proc/{shell}/task/{shell}/children").read_text())


@pytest.fixture
def attach(ring):
    terminals = []

    def start(*options, rows=26, cols=80):
        terminals.append(Terminal(ring, f"tmux{len(terminals)}", options, rows, cols))
        return terminals[-1]

    yield start
    for terminal in terminals:
        terminal.tmux("kill-server")


def record(ring, screen, first="true"):
    """Starts a reader on the screen. Gives a function that waits for exactly these bytes."""
    file = ring.directory / f"typed{screen}"
    script = f"{first}; stty raw -echo; : >{file}; echo reader {screen}; exec cat >{file}"
    ring.start(screen, "sh", "-c", script)
    ring.wait_for_text(screen, f"reader {screen}")
    return lambda expected: wait_until(
        lambda: file.read_bytes() == expected, lambda: f"{expected!r}, not {file.read_bytes()!r}"
    )


def test_text_colours_and_cursor_are_translated(ring, attach):
    ring.write(1, b"\xda\xc4\xbf \x1b[1;33;44mgold\x1b[0;37;40m\x1b[25;1Hlast\x1b[3;5H")
    terminal = attach()
    terminal.wait_for("┌─┐ gold")
    lines = terminal.text().splitlines()
    assert lines[:25] == ring.lines(1)
    assert "screen 1   scoansi" in lines[25]
    assert re.search(r"\x1b\[93m\x1b\[44mgold|\x1b\[93;44mgold", terminal.text("-e"))
    assert terminal.show("#{cursor_y},#{cursor_x},#{cursor_flag}") == "2,4,1"
    ring.write(1, b"\x1b[H\x1b[2Jlater\a")
    terminal.wait_for("gold", shown=False)
    terminal.wait_for("later")
    wait_until(lambda: terminal.show("#{window_bell_flag}") == "1", "the bell")


@pytest.mark.parametrize(
    "personality, expected",
    [
        ("scoansi", b"\x1b[M\x1b[a\x1b[o\x1b[H\x1b[G\x08\x7f\x1b[Z\xf8\x84\x03\r\x1b"),
        ("at386", b"\x1bOP\x1bOr\x1bOT\x1b[H\x1b[U\x08\x7f\x1d\x1bNx\x84\x03\r\x1b"),
        ("linux", b"\x1b[[A\x1b[25~\x1b[[E\x1b[1~\x1b[6~\x7f\x1b[3~\x1b\t\x1bx\xc3\xa4\x03\r\x1b"),
    ],
)
def test_keys_come_out_in_the_screens_personality(ring, attach, personality, expected):
    ring.set(1, personality=personality)
    wait_for_bytes = record(ring, 1)
    terminal = attach()
    terminal.wait_for("reader 1")
    terminal.keys("F1", "S-F3", "C-F5", "Home", "NPage", "BSpace", "DC", "BTab", "M-x")
    terminal.keys("-H", "c3", "a4")
    terminal.keys("C-c", "Enter", "Escape")
    wait_for_bytes(expected)


def test_a_program_that_reads_scan_codes_gets_them(ring, attach):
    kdskbmode_raw = """python3 -c 'import fcntl; fcntl.ioctl(0, 0x4B07, 0)'"""
    wait_for_bytes = record(ring, 1, first=kdskbmode_raw)
    terminal = attach()
    terminal.wait_for("reader 1")
    terminal.keys("a", "B")
    wait_for_bytes(b"\x1e\x9e\x2a\x30\xb0\xaa")


def test_a_long_paste_arrives_whole(ring, attach):
    wait_for_bytes = record(ring, 1)
    terminal = attach()
    terminal.wait_for("reader 1")
    text = b"".join(b"line %d of a long report\r" % number for number in range(1000))
    (ring.directory / "paste").write_bytes(text)
    terminal.tmux("load-buffer", "paste", ";", "paste-buffer")
    wait_for_bytes(text)


def test_the_prefix_switches_helps_sends_itself_and_detaches(ring, attach):
    record(ring, 1)
    wait_for_bytes = record(ring, 3)
    terminal = attach("--prefix", "ctrl+a")
    terminal.wait_for("reader 1")
    terminal.keys("C-a", "?")
    terminal.wait_for("Any key closes this help")
    terminal.keys("x", "C-a", "Escape")
    terminal.wait_for("Any key closes this help", shown=False)
    terminal.wait_for("screen 1   scoansi")
    for keys, screen in [
        (["C-a", "S-F1"], 13),
        (["C-a", "1"], 1),
        (["M-F2"], 2),
        (["C-a", "n"], 3),
    ]:
        terminal.keys(*keys)
        terminal.wait_for(f"screen {screen}   scoansi")
        assert ring.active() == screen
    terminal.keys("C-]", "C-a", "C-a", "z", "C-a", "d")
    terminal.wait_for("restored with status 0")
    wait_for_bytes(b"\x1d\x01z")
    assert "earlier text" in terminal.text()
    assert terminal.show("#{alternate_on},#{cursor_flag},#{wrap_flag}") == "0,1,1"


def test_a_small_terminal_follows_the_cursor_pans_and_grows(ring, attach):
    ring.write(1, b"top left\x1b[25;61Hbottom right")
    terminal = attach(rows=10, cols=40)
    terminal.wait_for("bottom right")
    assert "top left" not in terminal.text()
    terminal.keys(*["C-]", "Up", "C-]", "Left"] * 2)
    terminal.wait_for("top left")
    terminal.tmux("resize-window", "-x", 100, "-y", 30)
    terminal.wait_for("bottom right")
    assert terminal.text().splitlines()[:25] == ring.lines(1)


def test_viewers_may_be_read_only_or_stay_on_one_screen(ring, attach):
    typed = {screen: record(ring, screen) for screen in (1, 2)}
    watcher, driver = attach("--read-only"), attach("--screen", "2")
    watcher.wait_for("reader 1")
    watcher.keys("x", "M-F2")
    watcher.wait_for("Read-only")
    watcher.keys("C-]", "n")
    watcher.wait_for("reader 2")
    driver.wait_for("reader 2")
    driver.keys("y", "F1")
    typed[2](b"y\x1b[M")
    ring.type(1, "only this")
    typed[1](b"only this")
    assert ring.active() == 1


def test_a_refusal_is_shown_and_attach_goes_on(ring, attach):
    wait_for_bytes = record(ring, 1)
    terminal = attach()
    terminal.wait_for("reader 1")
    terminal.keys("-H", "61", "e2", "82", "ac", "62")
    terminal.wait_for("code page 437 has no '€'")
    terminal.keys("c")
    wait_for_bytes(b"abc")


def test_the_terminal_is_restored_after_a_signal(ring, attach):
    terminal = attach()
    terminal.wait_for("screen 1")
    ring.sh(f"kill -TERM {terminal.attach_pid()}")
    terminal.wait_for("restored with status 1")


def test_one_can_detach_from_a_stopped_daemon(ring, attach):
    terminal = attach()
    terminal.wait_for("screen 1")
    ring.daemon.signal(signal.SIGSTOP)
    try:
        terminal.keys("x", "C-]", "d")
        terminal.wait_for("restored with status 0")
    finally:
        ring.daemon.signal(signal.SIGCONT)


def test_attach_waits_for_a_daemon_that_restarts(ring, attach):
    terminal = attach()
    terminal.wait_for("screen 1")
    ring.daemon.signal(signal.SIGTERM)
    ring.daemon.wait()
    ring.daemon = ring.spawn("vtringd", "--headless", "--socket", ring.socket)
    wait_until(lambda: ring.vtctl("list", check=False).returncode == 0, "the new daemon")
    wait_for_bytes = record(ring, 1)
    terminal.wait_for("reader 1")
    terminal.keys("F2")
    wait_for_bytes(b"\x1b[N")


def test_attach_refuses_what_cannot_work(ring):
    assert "needs a terminal" in ring.vtctl("attach", check=False).stderr
    assert "Backspace, Tab" in ring.vtctl("attach", "--prefix", "ctrl+m", check=False).stderr
    assert ring.run(1, "vtctl", "attach", check=False).returncode != 0
    assert "would show itself" in "".join(ring.lines(1))
