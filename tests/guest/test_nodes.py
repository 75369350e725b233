"""The device nodes: which screen and dialect each stands for, and that each is a faithful tty."""

import os
from fcntl import F_SETFL
from select import POLLHUP, POLLIN, POLLOUT
from signal import SIGCHLD, SIGKILL, SIGUSR1

import pytest

from rig import wait_until
from rig.puppet import ARENA, Puppet
from rig.requests import proves
from rig.structs import POINTED, REFUSE, RELEASE, VT_PROCESS, ints, pointing, shorts, vt_mode

TCGETS, TCFLSH, TIOCGWINSZ, TIOCSWINSZ, FIONREAD = 0x5401, 0x540B, 0x5413, 0x5414, 0x541B


def opened(guest, path, dialect="solaris", bits=64, flags=0, user=None):
    puppet = Puppet(guest, dialect=dialect, bits=bits, user=user)
    puppet.open(path, flags)
    return puppet


def test_each_node_writes_to_its_screen_and_speaks_its_dialect(guest):
    puppet = Puppet(guest)
    guest.switch(12)
    for path, dialect, screen in [
        ("/dev/tty07", "sco", 7),
        ("/dev/tty09", "sco", 9),
        ("/dev/vtring/sco/tty24", "sco", 24),
        ("/dev/vtring/console", "sco", 1),
        ("/dev/vt/1", "solaris", 1),
        ("/dev/vt/24", "solaris", 24),
        ("/dev/wscons", "solaris", 1),
        ("/dev/vtring/tty13", "linux", 13),
        ("/dev/vtring/tty0", "linux", 12),
        ("/dev/vt00", "unixware", 1),
        ("/dev/vt23", "unixware", 24),
    ]:
        puppet.dialect = dialect
        puppet.open(path)
        puppet.write(f"<{path}>".encode())
        guest.wait_for_text(screen, f"<{path}>")
        assert puppet.get("KDGETMODE", "B" if dialect == "sco" else "i") == (0,), path
        puppet.close()
    assert guest.sh("stat --format %t /dev/tty10 /dev/console").stdout.split() == ["4", "5"]


def test_a_client_on_vt_3_refuses_one_switch_and_grants_the_next(guest):
    client = opened(guest, "/dev/vt/3")
    client.ioctl("VT_ACTIVATE", 3)
    client.ioctl("VT_SETMODE", vt_mode(VT_PROCESS))
    guest.send_keys("alt+f2")
    client.wait_for_signals(SIGUSR1)
    client.ioctl("VT_RELDISP", REFUSE)
    assert guest.active() == 3
    guest.send_keys("alt+f2")
    client.wait_for_signals(SIGUSR1, SIGUSR1)
    client.ioctl("VT_RELDISP", RELEASE)
    assert guest.active() == 2


def test_waitv_holds_a_write_to_a_hidden_node(guest):
    client = opened(guest, "/dev/tty08", "sco")
    client.ioctl("VT_SETMODE", vt_mode(VT_PROCESS, SIGCHLD, SIGCHLD, waitv=1))
    client.begin("write", client.fd, ARENA, 4, data=b"held")
    assert client.is_blocked()
    guest.switch(8)
    assert client.finish().result == 4
    guest.wait_for_text(8, "held")


@pytest.mark.parametrize("bits", [32, 64])
def test_reads_follow_the_line_discipline(guest, bits):
    reader = opened(guest, "/dev/vt/8", bits=bits)
    reader.begin_read()
    guest.type(8, "lime\b\bne")
    guest.wait_for_text(8, "line")
    assert reader.is_blocked()
    guest.type(8, "\rnext\r\x04")
    assert [reader.finish_read(), reader.read(), reader.read()] == [b"line\n", b"next\n", b""]

    reader.make_raw(minimum=3)
    reader.begin_read()
    guest.type(8, "ab")
    assert reader.is_blocked()
    guest.type(8, "c")
    assert reader.finish_read() == b"abc"

    reader.make_raw(minimum=5, tenths=2)
    reader.begin_read()
    assert reader.is_blocked()
    guest.type(8, "ab")
    assert reader.finish_read() == b"ab"

    for tenths in (0, 2):
        reader.make_raw(minimum=0, tenths=tenths)
        assert reader.read() == b""


def test_poll_and_non_blocking_reads_agree(guest):
    reader = opened(guest, "/dev/tty08", flags=os.O_NONBLOCK)
    assert reader.attempt("read", reader.fd, ARENA, 1).error == "EAGAIN"
    assert reader.poll(POLLIN | POLLOUT) == POLLOUT
    reader.begin("poll", ARENA, 1, -1, data=ints(reader.fd) + shorts(POLLIN, 0))
    assert reader.is_blocked()
    guest.type(8, "ready\r")
    assert reader.finish().data[6:] == shorts(POLLIN)
    assert reader.get(FIONREAD, "i") == (6,)
    reader.ioctl(TCFLSH, 0)
    assert reader.poll(POLLIN) == 0
    reader.call("fcntl", reader.fd, F_SETFL, 0)
    reader.begin_read()
    assert reader.is_blocked()


def test_writes_wait_for_flow_control_and_lose_nothing(guest):
    writer, tcxonc, tcooff, tcoon = opened(guest, "/dev/vt/8"), 0x540A, 0, 1
    other = opened(guest, "/dev/vt/8", flags=os.O_NONBLOCK)
    other.ioctl(tcxonc, tcooff)
    assert other.attempt("write", other.fd, ARENA, 1, data=b"x").error == "EAGAIN"
    assert other.poll(POLLOUT) == 0
    text = b"".join(b"line %d\n" % number for number in range(20_000))
    writer.begin("write", writer.fd, ARENA, len(text), data=text)
    assert writer.is_blocked()
    other.ioctl(tcxonc, tcoon)
    assert writer.finish().result == len(text)
    guest.wait_for_text(8, "line 19998\nline 19999\n")


def test_a_request_sees_earlier_output_and_may_be_as_large_as_stated(guest):
    client = opened(guest, "/dev/tty08", "sco")
    client.write(b"filler\n" * 20_000 + b"\x1b[=5F")
    assert client.ioctl("GIO_ATTR").result == 5

    client.dialect = "linux"
    glyphs = bytes(n % 251 for n in range(512 * 128))
    client.ioctl("KDFONTOP", pointing(64, ints(0, 0, 32, 32, 512), glyphs))
    room = pointing(64, ints(1, 0, 32, 32, 512), bytes(len(glyphs)))
    assert client.ioctl("KDFONTOP", room).data[POINTED:] == glyphs

    most = 32_764
    pairs = b"".join(shorts(0x100 + n, n % 512) for n in range(most))
    client.ioctl("PIO_UNIMAPCLR")
    client.ioctl("PIO_UNIMAP", pointing(64, shorts(most), pairs))
    read = client.ioctl("GIO_UNIMAP", pointing(64, shorts(0xFFFF), bytes(len(pairs)))).data
    assert (read[:2], read[POINTED:]) == (shorts(most), pairs)


def test_a_signal_interrupts_a_blocked_call(guest):
    client = opened(guest, "/dev/vt/8")
    for begin in (client.begin_read, lambda: client.begin_ioctl("VT_WAITACTIVE", 8)):
        begin()
        assert client.is_blocked()
        client.kill(SIGUSR1)
        assert client.finish().error == "EINTR"
    guest.type(8, "kept\r")
    assert client.read() == b"kept\n"
    client.begin_read()
    assert client.is_blocked()
    client.job.signal(SIGKILL)
    guest.wait_until_open(8, False)


def test_several_openers_share_one_terminal(guest):
    first, second = opened(guest, "/dev/vt/8"), opened(guest, "/dev/tty08", "sco", 32)
    first.begin_read()
    assert first.is_blocked()
    second.write(b"meanwhile")
    guest.wait_for_text(8, "meanwhile")
    second.begin_read()
    assert second.is_blocked()
    guest.type(8, "one\rtwo\r")
    assert {first.finish_read(), second.finish_read()} == {b"one\n", b"two\n"}

    assert second.get(TIOCGWINSZ, "4H")[:2] == (25, 80)
    first.ioctl(TIOCSWINSZ, shorts(24, 80, 0, 0))
    assert second.get(TIOCGWINSZ, "4H")[:2] == (24, 80)
    guest.sh("stty -F /dev/vtring/tty8 intr ^G && test -t 0 </dev/vt/8")
    assert first.ioctl(TCGETS, bytes(36)).data[17] == 7
    first.close()
    assert guest.status()["screens"][7]["open"]
    second.close()
    guest.wait_until_open(8, False)


def test_a_node_opened_in_one_login_is_dead_for_the_next(guest):
    guest.log_in(2, "alice")
    lingerer = opened(guest, "/dev/vt/2", user="alice")
    lingerer.write(b"alive")
    guest.wait_for_text(2, "alive")
    guest.send_text("exit\n")
    wait_until(lambda: lingerer.poll(POLLIN) & POLLHUP, "the hang-up")
    guest.log_in(2, "bob")
    guest.send_text("echo private\n")
    assert lingerer.read() == b""
    assert lingerer.attempt("write", lingerer.fd, ARENA, 1, data=b"x").error == "EIO"
    assert lingerer.refusal("VT_GETMODE", bytes(8)) == lingerer.refusal(TCGETS, bytes(36)) == "EIO"


def test_another_users_screen_is_refused(guest):
    guest.log_in(2, "alice")
    bob = Puppet(guest, user="bob")
    for path in ("/dev/tty02", "/dev/vt01", "/dev/vt/2", "/dev/vtring/tty2", "/dev/vtring/tty0"):
        assert bob.attempt_open(path).error == "EACCES", path
    bob.dialect = "solaris"
    bob.open("/dev/vt/0")
    assert bob.get("VT_GETSTATE", "HHH")[0] == 2
    assert bob.refusal("VT_ACTIVATE", 1) == "EPERM"
    assert bob.attempt("read", bob.fd, ARENA, 1).error == "EACCES"

    on_his_own = Puppet(guest, 8, "unixware")
    guest.sh(f"chown bob {guest.status()['screens'][7]['tty']}")
    on_his_own.call("setuid", int(guest.sh("id -u bob").stdout))
    assert on_his_own.ioctl("GIO_ATTR").result == 7
    assert on_his_own.refusal("VT_SENDSIG", shorts(0, 9, 0b10)) == "EPERM"
    assert on_his_own.refusal("PIO_KEYMAP", shorts(0)) == "EPERM"
    guest.send_text("echo $((6 * 7))\n")
    guest.wait_for_text(2, "42")


def test_solaris_wants_the_controlling_terminal_or_privilege(guest):
    user = Puppet(guest, 8, "solaris")
    guest.sh(f"chown bob {guest.status()['screens'][7]['tty']}")
    user.call("setuid", int(guest.sh("id -u bob").stdout))
    elsewhere = opened(guest, "/dev/vt/8", user="bob")
    for request, argument in [("VT_SETMODE", vt_mode(0)), ("KDSETMODE", 0)]:
        assert (user.refusal(request, argument), elsewhere.refusal(request, argument)) == (
            None,
            "EPERM",
        )
    assert elsewhere.refusal("VT_WAITACTIVE", 1) == elsewhere.refusal("VT_RELDISP", 2) == "EPERM"
    assert user.refusal("VT_ACTIVATE", 8) == "EPERM"
    assert elsewhere.get("VT_GETSTATE", "HHH")[0] == 1


def test_dev_video_is_the_callers_controlling_screen(guest):
    program = Puppet(guest, 9, "unixware")
    program.open("/dev/video")
    assert program.get("CONS_GETINFO", "10h")[1] == 8
    assert opened(guest, "/dev/video", "unixware").refusal("CONS_GETINFO", bytes(20)) == "EINVAL"


@proves("unixware", "KDNOAUTOFOCUS")
def test_opening_a_new_vt_shows_it_unless_told_not_to(guest, dialect):
    program = opened(guest, "/dev/vt09", dialect)
    assert guest.active() == 10
    program.ioctl("KDNOAUTOFOCUS", 1)
    program.open("/dev/vt10")
    assert guest.active() == 10
    program.ioctl("KDNOAUTOFOCUS", 0)
    program.open("/dev/vt11")
    assert guest.active() == 12


def test_bad_requests_fail_and_leave_the_node_working(guest):
    for bits in (32, 64):
        client = opened(guest, "/dev/tty08", "sco", bits)
        for request in (
            "VT_GETMODE",
            "VT_SETMODE",
            "GETFKEY",
            "PIO_KEYMAP",
            "GIO_FONT8x16",
            TCGETS,
        ):
            assert client.refusal(request, ARENA - 2) == "EFAULT", request
        assert client.refusal(0x4BEE) == "EINVAL"
        assert client.ioctl("KIOCINFO").result == 0x6B64
