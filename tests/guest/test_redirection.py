"""wscons(7D)'s redirection of the workstation console to other terminals."""

import struct
from select import POLLIN

from rig import wait_until
from rig.puppet import ARENA, Puppet
from rig.requests import proves
from rig.structs import KD_GRAPHICS, KD_TEXT, ints, shorts

TIOCGWINSZ, TIOCSWINSZ, TIOCSPTLCK, TIOCGPTN = 0x5413, 0x5414, 0x40045431, 0x80045430


class Window:
    """A pty, as a window system makes for its console window."""

    def __init__(self, guest):
        self.system = Puppet(guest, dialect="solaris")
        self.master = self.system.open("/dev/ptmx")
        self.system.ioctl(TIOCSPTLCK, ints(0))
        (number,) = self.system.get(TIOCGPTN, "I")
        self.slave = self.system.open(f"/dev/pts/{number}")
        self.console = self.system.open("/dev/wscons")

    def using(self, fd):
        self.system.fd = fd
        return self.system

    def take_console(self):
        self.using(self.console).ioctl("SRIOCSREDIR", self.slave)

    def has_console(self):
        return self.using(self.console).ioctl("SRIOCISREDIR", self.slave).result

    def assert_shows(self, text):
        assert self.using(self.master).read_exactly(len(text)) == text


@proves("solaris", "SRIOCSREDIR SRIOCISREDIR")
def test_the_target_serves_reads_writes_ioctls_and_polls(guest, dialect):
    window, program = Window(guest), Puppet(guest, dialect=dialect, bits=32)
    program.open("/dev/wscons")
    assert window.has_console() == 0
    program.begin_read()
    assert program.is_blocked()
    window.take_console()
    assert window.has_console() == 1
    window.using(window.master).write(b"late\n")
    assert program.finish_read() == b"late\n"
    window.assert_shows(b"late\r\n")

    program.write(b"diverted\n")
    window.assert_shows(b"diverted\r\n")
    assert "diverted" not in guest.text(1)
    assert program.poll(POLLIN) == 0
    window.using(window.master).write(b"typed\n")
    assert program.poll(POLLIN, 30_000) == POLLIN
    assert program.read() == b"typed\n"
    window.using(window.master).ioctl(TIOCSWINSZ, shorts(11, 22, 0, 0))
    assert program.get(TIOCGWINSZ, "4H")[:2] == (11, 22)


def test_closing_a_target_falls_back_to_the_one_before_and_then_the_screen(guest):
    first, second, third = Window(guest), Window(guest), Window(guest)
    program = Puppet(guest, dialect="solaris")
    program.open("/dev/wscons")
    for window in (second, first, third, second):
        window.take_console()
    assert [window.has_console() for window in (first, second, third)] == [0, 1, 0]

    for window in (second, third, first):
        program.write(b"now")
        window.assert_shows(b"now")
        window.system.exit()
    program.write(b"back on the screen")
    guest.wait_for_text(1, "back on the screen")


def test_a_target_must_be_an_open_stream_other_than_the_console(guest):
    program = Puppet(guest, dialect="solaris")
    out_of_pipe, into_pipe = struct.unpack("<ii", program.call("pipe", ARENA, data=bytes(8)).data)
    file, console = program.open("/dev/null"), program.open("/dev/wscons")
    for request in ("SRIOCSREDIR", "SRIOCISREDIR"):
        assert [program.refusal(request, target) for target in (99, file)] == ["EBADF", "ENOSTR"]
    assert program.refusal("SRIOCSREDIR", console) == "EINVAL"
    # On Solaris a pipe is a stream too.
    program.ioctl("SRIOCSREDIR", into_pipe)
    program.write(b"piped")
    program.fd = out_of_pipe
    assert program.read() == b"piped"


def test_kernel_messages_are_shown_kept_through_graphics_and_redirected(guest):
    def report(text):
        guest.sh(f"echo '<3>{text}' >/dev/kmsg")
        wait_until(lambda: text in guest.vtctl("messages").stdout, f"{text!r} to be kept")

    report("in text mode")
    guest.wait_for_text(1, "in text mode")
    program = Puppet(guest, dialect="solaris")
    program.open("/dev/vt/1")
    program.ioctl("KDSETMODE", KD_GRAPHICS)
    report("in graphics mode")
    program.ioctl("KDSETMODE", KD_TEXT)
    assert "in graphics mode" not in guest.text(1)

    window = Window(guest)
    window.take_console()
    report("in a window")
    assert b"in a window" in window.using(window.master).read()
