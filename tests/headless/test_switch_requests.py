"""The VT_* requests and KDSETMODE, through the trap."""

from signal import SIGINT, SIGKILL, SIGURG, SIGUSR1, SIGUSR2

import pytest

from rig.puppet import ARENA, Puppet
from rig.requests import proves
from rig.structs import (
    KD_GRAPHICS,
    KD_TEXT,
    REFUSE,
    RELEASE,
    VT_ACKACQ,
    VT_AUTO,
    VT_MODE,
    VT_PROCESS,
    ints,
    shorts,
    vt_mode,
    vt_number,
)


def owner_of(ring, screen, dialect, **mode):
    """A process that controls switching away from the active screen."""
    owner = Puppet(ring, screen, dialect)
    ring.switch(screen)
    owner.ioctl("VT_SETMODE", vt_mode(VT_PROCESS, SIGUSR1, SIGUSR2, **mode))
    return owner


@proves("sco unixware solaris linux", "VT_OPENQRY VT_GETSTATE")
def test_open_screens_are_reported(ring, dialect):
    first, second, _ = (Puppet(ring, screen, dialect) for screen in (1, 2, 4))
    ring.switch(4)
    # Where screens count from 1, bit 0 is always set.
    mask = {"sco": 0b1011, "unixware": 0b1011, "solaris": 0b10111, "linux": 0b10111}[dialect]
    assert first.get("VT_GETSTATE", "HHH")[::2] == (vt_number(dialect, 4), mask)
    assert first.get("VT_OPENQRY", "i") == (vt_number(dialect, 3),)
    second.exit()
    assert first.get("VT_OPENQRY", "i") == (vt_number(dialect, 2),)


@proves("sco unixware solaris linux", "VT_ACTIVATE")
def test_activation_switches_to_screens_that_the_dialect_allows(ring, dialect):
    program = Puppet(ring, 2, dialect)
    program.ioctl("VT_ACTIVATE", vt_number(dialect, 2))
    assert ring.active() == 2
    beyond = program.refusal("VT_ACTIVATE", vt_number(dialect, 25))
    assert beyond == ("EINVAL" if dialect == "sco" else "ENXIO")
    unopened = program.refusal("VT_ACTIVATE", vt_number(dialect, 24))
    needs_open = dialect in ("unixware", "solaris")
    assert (unopened, ring.active()) == (("ENXIO", 2) if needs_open else (None, 24))


@proves("sco unixware solaris linux", "VT_WAITACTIVE")
def test_waiting_ends_when_the_screen_shows(ring, dialect):
    program = Puppet(ring, 2, dialect)
    program.begin_ioctl("VT_WAITACTIVE", vt_number(dialect, 2))
    ring.switch(3)
    assert program.is_blocked()
    ring.switch(2)
    assert program.finish().error is None
    program.ioctl("VT_WAITACTIVE", vt_number(dialect, 2))


def test_a_signal_ends_or_restarts_a_wait(ring):
    program = Puppet(ring, 2, "solaris")
    program.begin_ioctl("VT_WAITACTIVE", 2)
    assert program.is_blocked()
    program.kill(SIGUSR1)
    assert program.finish().error == "EINTR"
    program.begin_ioctl("VT_WAITACTIVE", 2)
    assert program.is_blocked()
    program.kill(SIGUSR2)
    ring.switch(2)
    assert program.finish().error is None


@proves("sco unixware solaris linux", "VT_SETMODE VT_GETMODE VT_RELDISP")
def test_an_owner_refuses_one_switch_and_grants_the_next(ring, dialect):
    owner = owner_of(ring, 3, dialect)
    assert owner.get("VT_GETMODE", VT_MODE)[:4] == (VT_PROCESS, 0, SIGUSR1, SIGUSR2)
    assert owner.refusal("VT_RELDISP", RELEASE) == "EINVAL"

    ring.key("alt+f1")
    owner.wait_for_signals(SIGUSR1)
    owner.ioctl("VT_RELDISP", REFUSE)
    assert ring.active() == 3

    ring.key("alt+f1")
    owner.wait_for_signals(SIGUSR1, SIGUSR1)
    assert ring.active() == 3
    owner.ioctl("VT_RELDISP", RELEASE)
    assert ring.active() == 1
    assert owner.refusal("VT_RELDISP", RELEASE) == ("EINVAL" if dialect == "linux" else "EACCES")

    ring.switch(3)
    owner.wait_for_signals(SIGUSR1, SIGUSR1, SIGUSR2)
    owner.ioctl("VT_RELDISP", VT_ACKACQ)
    owner.ioctl("VT_SETMODE", vt_mode(VT_AUTO, SIGUSR1, SIGUSR2))
    ring.switch(1)
    assert owner.signals() == [SIGUSR1, SIGUSR1, SIGUSR2]


def test_an_owner_that_asks_for_the_switch_itself_gets_its_answer_and_then_its_signal(ring):
    owner = owner_of(ring, 3, "sco")
    for count in range(1, 21):
        owner.ioctl("VT_ACTIVATE", 0)
        owner.wait_for_signals(*[SIGUSR1] * count)
        owner.ioctl("VT_RELDISP", REFUSE)


@pytest.mark.parametrize(
    ("dialect", "signals"),
    [
        ("sco", (SIGUSR1, SIGUSR1, SIGUSR2)),
        ("unixware", (SIGUSR1, SIGUSR1, SIGUSR2)),
        ("solaris", (SIGUSR1, SIGUSR1, 0)),
        ("linux", (0, 0, 0)),
    ],
)
def test_unset_signals_take_the_dialects_defaults(ring, dialect, signals):
    program = Puppet(ring, 2, dialect)
    program.ioctl("VT_SETMODE", vt_mode(VT_PROCESS))
    assert program.get("VT_GETMODE", VT_MODE) == (VT_PROCESS, 0, *signals)
    assert program.refusal("VT_SETMODE", vt_mode(7)) == "EINVAL"


@pytest.mark.parametrize(
    ("dialect", "mode", "error"),
    [
        ("sco", vt_mode(VT_PROCESS), "EBUSY"),
        ("sco", vt_mode(VT_AUTO, 99), "EINVAL"),
        ("unixware", vt_mode(VT_PROCESS, -1), "EINVAL"),
        ("solaris", vt_mode(VT_PROCESS, SIGKILL), "EINVAL"),
    ],
)
def test_a_refused_mode_leaves_the_old_one(ring, dialect, mode, error):
    owner = owner_of(ring, 2, dialect)
    assert owner.refusal("VT_SETMODE", mode) == error
    assert owner.get("VT_GETMODE", VT_MODE)[:4] == (VT_PROCESS, 0, SIGUSR1, SIGUSR2)


@pytest.mark.parametrize("dialect", ["sco", "unixware", "solaris", "linux"])
def test_an_owner_that_dies_while_asked_does_not_hold_the_console(ring, dialect):
    owner = owner_of(ring, 3, dialect)
    owner.ioctl("KDSETMODE", KD_GRAPHICS)
    switch = ring.spawn("vtctl", "switch", 1)
    owner.wait_for_signals(SIGUSR1)
    owner.kill(SIGKILL)
    switch.wait()
    assert ring.active() == 1
    assert not ring.status()["screens"][2]["graphics"]


def test_a_forced_switch_sends_frsig(ring):
    owner = owner_of(ring, 3, "unixware", frsig=SIGURG)
    ring.vtctl("switch", 1, "--force")
    assert ring.active() == 1
    owner.wait_for_signals(SIGURG)


def test_waitv_holds_writes_until_the_screen_shows(ring):
    owner = Puppet(ring, 3, "unixware")
    owner.ioctl("VT_SETMODE", vt_mode(VT_PROCESS, SIGUSR2, SIGUSR2, waitv=1))
    owner.begin("write", 1, ARENA, 4, data=b"held")
    assert owner.is_blocked()
    assert "held" not in ring.text(3)
    ring.switch(3)
    assert owner.finish().result == 4
    ring.wait_for_text(3, "held")


@proves("unixware", "VT_SENDSIG")
def test_a_signal_reaches_the_screens_in_the_mask(ring, dialect):
    sender, named, other = (Puppet(ring, screen, dialect) for screen in (1, 3, 4))
    sender.ioctl("VT_SENDSIG", shorts(0, SIGINT, 0b0110))
    named.wait_for_signals(SIGINT)
    assert sender.signals() == other.signals() == []
    assert sender.refusal("VT_SENDSIG", shorts(0, 99, 0b0100)) == "EINVAL"


@proves("unixware", "KDSETMODE KDGETMODE")
def test_graphics_without_process_mode_stops_switching(ring, dialect):
    program = Puppet(ring, 1, dialect)
    program.ioctl("KDSETMODE", KD_GRAPHICS)
    assert program.get("KDGETMODE", "i") == (KD_GRAPHICS,)
    ring.key("alt+f2")
    assert ring.active() == 1
    kd_text1 = 2
    program.ioctl("KDSETMODE", kd_text1)
    assert program.get("KDGETMODE", "i") == (kd_text1,)
    ring.key("alt+f2")
    assert ring.active() == 2


@proves("solaris", "KDSETMODE KDGETMODE")
def test_graphics_discards_writes(ring, dialect):
    program = Puppet(ring, 2, dialect)
    program.write(b"before ")
    program.ioctl("KDSETMODE", KD_GRAPHICS)
    assert program.get("KDGETMODE", "i") == (KD_GRAPHICS,)
    program.write(b"during ")
    assert program.refusal("KDSETMODE", 2) == "EINVAL"
    program.ioctl("KDSETMODE", KD_TEXT)
    program.write(b"after")
    ring.wait_for_text(2, "before after")


@proves("sco", "KDSETMODE KDGETMODE")
def test_graphics_needs_process_mode_first(ring, dialect):
    program = Puppet(ring, 2, dialect)
    assert program.refusal("KDSETMODE", KD_GRAPHICS) == "EACCES"
    program.ioctl("VT_SETMODE", vt_mode(VT_PROCESS))
    program.ioctl("KDSETMODE", KD_GRAPHICS)
    assert program.get("KDGETMODE", "B") == (KD_GRAPHICS,)
    assert ring.status()["screens"][1]["graphics"]


@proves("solaris", "VT_ENABLED VT_GETACTIVE VT_SETDISPINFO VT_SETDISPLOGIN VT_GETDISPINFO")
def test_an_x_servers_display_is_recorded(ring, dialect):
    server = Puppet(ring, 7, dialect)
    ring.switch(7)
    assert server.get("VT_ENABLED", "i") == (1,)
    assert server.get("VT_GETACTIVE", "i") == (7,)
    server.ioctl("VT_SETDISPINFO", 3)
    server.ioctl("VT_SETDISPLOGIN", 1)
    assert server.get("VT_GETDISPINFO", "iii") == (server.pid, 3, 1)


@proves("solaris", "VT_SET_CONSUSER VT_GET_CONSUSER VT_RESET_CONSUSER")
def test_the_console_users_screen_is_recorded(ring, dialect):
    server = Puppet(ring, 7, dialect)
    server.ioctl("VT_SET_CONSUSER")
    assert server.get("VT_GET_CONSUSER", "i") == (7,)
    server.ioctl("VT_RESET_CONSUSER")
    assert server.get("VT_GET_CONSUSER", "i") == (0,)


@proves("solaris", "VT_SET_TARGET")
def test_a_pending_switch_can_be_sent_elsewhere(ring, dialect):
    owner = owner_of(ring, 3, dialect)
    ring.key("alt+f1")
    owner.ioctl("VT_SET_TARGET", 5)
    owner.ioctl("VT_RELDISP", RELEASE)
    assert ring.active() == 5


@proves("sco unixware", "CONSADP")
def test_the_screen_on_the_adapter_is_named(ring, dialect):
    program, vga, mono = Puppet(ring, 2, dialect), 5, 1
    ring.switch(6)
    assert program.ioctl("CONSADP", vga).result == 5
    assert program.refusal("CONSADP", mono) == ("ENXIO" if dialect == "sco" else None)


@proves("linux", "VT_LOCKSWITCH VT_UNLOCKSWITCH")
def test_switching_can_be_locked(ring, dialect):
    program = Puppet(ring, 1, dialect)
    program.ioctl("VT_LOCKSWITCH")
    ring.key("alt+f2")
    program.ioctl("VT_ACTIVATE", 3)
    assert ring.active() == 1
    program.ioctl("VT_UNLOCKSWITCH")
    ring.key("alt+f2")
    assert ring.active() == 2


@proves("linux", "VT_SETACTIVATE")
def test_a_mode_is_set_on_the_way_to_a_screen(ring, dialect):
    program = Puppet(ring, 1, dialect)
    program.ioctl("VT_SETACTIVATE", ints(4) + vt_mode(VT_PROCESS, SIGUSR1, SIGUSR2))
    program.wait_for_signals(SIGUSR2)
    assert ring.active() == 4
    assert ring.status()["screens"][3]["switch_owner"] == program.pid


def test_a_switch_event_names_both_screens(ring):
    program, vt_event_switch = Puppet(ring, 2, "linux"), 1
    program.begin_ioctl("VT_WAITEVENT", ints(vt_event_switch, *[0] * 6))
    assert program.is_blocked()
    ring.switch(9)
    assert program.finish().data[:12] == ints(vt_event_switch, 1, 9)


@proves("linux", "VT_DISALLOCATE")
def test_only_an_unused_screen_is_disallocated(ring, dialect):
    program = Puppet(ring, 2, dialect)
    for screen in (3, 4):
        ring.write(screen, "left over")
    assert program.refusal("VT_DISALLOCATE", 2) == "EBUSY"
    program.ioctl("VT_DISALLOCATE", 3)
    assert (ring.lines(3)[0], ring.lines(4)[0]) == ("", "left over")
    program.ioctl("VT_DISALLOCATE", 0)
    assert ring.lines(4)[0] == ""
