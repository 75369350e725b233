"""Requests whose effect is heard on the speaker, or seen on the monitor or the keyboard."""

from signal import SIGUSR1

from rig import wait_until
from rig.puppet import Puppet
from rig.requests import proves
from rig.structs import TIMER_HERTZ, shorts

SCREEN = 7


def showing(guest, dialect, **settings):
    if settings:
        guest.set(SCREEN, **settings)
    guest.switch(SCREEN)
    return Puppet(guest, SCREEN, dialect)


def wait_for_silence(guest):
    speaker_bits = 3
    wait_until(lambda: guest.read_port(0x61) & speaker_bits == 0, "the speaker to stop")


def colours(guest):
    """How many pixels of each colour the monitor shows."""
    return {colour: count for count, colour in guest.screendump().getcolors(1 << 24)}


def is_black(guest):
    return set(colours(guest)) == {(0, 0, 0)}


@proves("sco unixware linux", "KIOCSOUND KDMKTONE")
def test_a_tone_sounds_at_the_pitch_of_its_divisor(guest, dialect):
    program = showing(guest, dialect)
    program.ioctl("KIOCSOUND", TIMER_HERTZ // 880)
    guest.wait_for_tone(880)
    program.ioctl("KIOCSOUND", 0)
    wait_for_silence(guest)
    program.ioctl("KDMKTONE", 600 << 16 | TIMER_HERTZ // 1500)
    guest.wait_for_tone(1500)
    wait_for_silence(guest)


def test_a_literal_pitch_is_in_hertz_and_a_switch_ends_it(guest):
    program = showing(guest, "unixware", personality="at386", literal_manual=True)
    program.ioctl("KIOCSOUND", 660)
    guest.wait_for_tone(660)
    guest.switch(1)
    wait_for_silence(guest)


@proves("unixware", "KDSBORDER PIO_FONT8x16 CONS_BLANKTIME")
def test_a_border_a_font_and_blanking_show_on_the_monitor(guest, dialect):
    program = showing(guest, dialect)
    red, secondary_green, brown = 0x04, 0x10, (170, 85, 0)
    program.ioctl("KDSBORDER", red | secondary_green)
    wait_until(lambda: brown in colours(guest), "a brown border")

    # Every cell holds a space, so a font of solid glyphs lights the whole grid.
    program.ioctl("PIO_FONT8x16", b"\xff" * 4096)
    wait_until(lambda: colours(guest).get((170, 170, 170), 0) >= 640 * 400, "the loaded font")

    program.ioctl("CONS_BLANKTIME", 1)
    wait_until(lambda: is_black(guest), "blanking")
    assert program.refusal("CONS_BLANKTIME", -1) == "EINVAL"


@proves("linux", "TIOCLINUX")
def test_forced_blanking_outlasts_keys(guest, dialect):
    program = showing(guest, dialect, personality="linux")
    program.write(b"something to see")
    wait_until(lambda: not is_black(guest), "the text")
    program.ioctl("TIOCLINUX", b"\x0e")
    wait_until(lambda: is_black(guest), "blanking")
    guest.send_text("key\n")
    assert program.read() == b"key\n"
    assert is_black(guest)
    program.ioctl("TIOCLINUX", b"\4")
    wait_until(lambda: not is_black(guest), "the text again")


@proves("unixware", "KDSETLED KDGKBSTATE")
def test_the_keyboards_own_lights_are_set_and_its_modifiers_read(guest, dialect):
    def lights():
        files = " ".join(
            f"/sys/class/leds/*::{name}lock/brightness" for name in ("scroll", "num", "caps")
        )
        return guest.sh(f"cat {files}").stdout.split()

    program = showing(guest, dialect)
    program.ioctl("KDSETLED", 0b110)
    wait_until(lambda: lights() == ["0", "1", "1"], lambda: f"the lights, not {lights()}")

    guest.key_down("shift+ctrl")
    wait_until(lambda: program.get("KDGKBSTATE", "B") == (1 | 2,), "shift and control")
    program.dialect = "linux"
    assert program.get("TIOCLINUX", "B", 6) == (1 | 4,)


@proves("linux", "KDSIGACCEPT")
def test_the_spawn_key_signals_whoever_accepted_it(guest, dialect):
    program, key_f12, spawn_console = showing(guest, dialect, personality="linux"), 88, 0x0212
    program.ioctl("KDSKBENT", shorts(key_f12 << 8, spawn_console))
    program.ioctl("KDSIGACCEPT", SIGUSR1)
    guest.send_keys("f12")
    program.wait_for_signals(SIGUSR1)
