"""From a booted machine to work on a screen, by the keyboard and the monitor alone."""

from rig import monitor, wait_until
from rig.guest import PASSWORD

DIALOG = "dialog --ok-label Go --msgbox 'Orders are up to date' 9 41\n"


def shows_the_dialog(guest):
    """dialog's own colours: a grey box with a black shadow on blue."""
    picture = guest.screendump()
    cells = {(2, 2): monitor.BLUE, (11, 40): monitor.GREY, (16, 40): monitor.BLACK}
    return all(monitor.cell_colour(picture, *cell) == colour for cell, colour in cells.items())


def test_dialog_is_on_the_monitor_and_comes_back_after_a_switch(guest):
    assert guest.kernel_vt() == 8
    guest.log_in(1)
    guest.send_text(DIALOG)
    guest.wait_for_text(1, "┌" + "─" * 39 + "┐")
    wait_until(lambda: shows_the_dialog(guest), "the dialog")
    # The cursor blinks, on the button.
    above_the_button = (0, 0, 1280, 14 * 32)
    before = guest.screendump().crop(above_the_button)

    guest.send_keys("alt+f2")
    guest.wait_for_active(2)
    monitor.wait_for_colour(guest, monitor.BLACK)
    guest.send_keys("alt+f1")
    wait_until(lambda: guest.screendump().crop(above_the_button) == before, "the same picture")


def test_a_login_has_its_terminal_type_and_job_control(guest):
    guest.log_in(2)
    guest.send_text("echo type=$TERM; tr a-z A-Z\n")
    guest.wait_for_text(2, "type=vtring-scoansi")
    guest.send_text("one\n")
    guest.wait_for_text(2, "ONE")
    guest.send_keys("ctrl+z")
    guest.wait_for_text(2, "Stopped")
    guest.send_text("fg\n")
    wait_until(lambda: "+" in guest.sh("ps -o stat= -C tr").stdout, "tr in the foreground")
    guest.send_text("two\n")
    guest.wait_for_text(2, "TWO")
    guest.send_keys("ctrl+d")
    wait_until(lambda: guest.sh("pgrep -x tr", check=False).returncode, "tr to end")
    guest.send_text("exit\n")
    guest.wait_for_prompt(2, "login:")


def test_backspace_works_at_both_prompts(guest):
    guest.send_text("bobx\b\n")
    guest.wait_for_text(1, "Password:")
    guest.send_text(f"{PASSWORD}x\b\n")
    guest.wait_for_text(1, "bob@guest:")
    guest.send_text("stty -a\n")
    guest.wait_for_text(1, "; erase = ^H")


def test_a_client_refuses_one_switch_and_grants_the_next(guest):
    client = guest.client("refuse_once", "solaris")
    guest.log_in(3)
    guest.send_text(f"{client} /dev/vt/3\n")
    guest.wait_for_text(3, "in control")
    guest.send_keys("alt+f1")
    guest.wait_for_text(3, "refused")
    assert guest.active() == 3
    guest.send_keys("alt+f1")
    guest.wait_for_active(1)
    guest.send_keys("alt+f3")
    guest.wait_for_text(3, "back again")


def test_the_bell_sounds(guest):
    guest.set(9, bell="1000Hz/600ms")
    guest.switch(9)
    guest.write(9, "\a")
    guest.wait_for_tone(1000)
    wait_until(lambda: not guest.read_port(0x61) & 2, "silence")
