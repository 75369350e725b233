"""Cards and monitors of every kind the guest has, coming and going."""

import time

import pytest
from PIL import Image

from rig import monitor, wait_until

NO_LOGINS = "[screens]\nlogin = false"
WHITE = (255, 255, 255)


def restart_with(guest, settings):
    """A restart takes a fraction of the time of a first start, which creates the nodes."""
    guest.put("/etc/vtring.toml", f"tty = 8\n{settings}")
    guest.sh("systemctl restart vtring")


def start(make_guest, display, gpu="std"):
    guest = make_guest(gpu)
    if display != "auto":
        restart_with(guest, f'display = "{display}"')
    monitor.show_test_card(guest)
    return guest


def open_devices(guest):
    return guest.sh("readlink /proc/$(pidof vtringd)/fd/*", check=False).stdout.split()


def python(guest, script):
    guest.spawn("python3", "-c", script).wait()


@pytest.mark.parametrize("gpu", ["std", "virtio"])
@pytest.mark.parametrize(("display", "device"), [("auto", "/dev/dri/card0"), ("fbdev", "/dev/fb0")])
def test_drawing_blanking_ceding_and_handing_over(make_guest, gpu, display, device):
    guest = start(make_guest, display, gpu)
    monitor.wait_for_test_card(guest)
    assert device in open_devices(guest)

    # Damage alone.
    guest.write(9, "\033[6;19H\033[45m   \033[H")
    wait_until(lambda: monitor.cell_colour(guest.screendump(), 5, 19) == monitor.MAGENTA, "a cell")

    guest.sh("chvt 1")
    monitor.wait_for_colour(guest, monitor.BLACK)
    assert device not in open_devices(guest)
    guest.sh("chvt 8")
    monitor.wait_for_test_card(guest)

    power = "/sys/class/drm/card0-Virtual-1/dpms"
    guest.set(9, blank_after=1)
    wait_until(lambda: guest.get(power) == b"Off\n", "the monitor to sleep")
    guest.set(9, blank_after=0)
    guest.send_keys("shift")
    monitor.wait_for_test_card(guest)
    assert guest.get(power) == b"On\n"

    guest.set(10, personality="linux")
    guest.switch(10)
    guest.start(10, guest.client("draw_for_itself", "linux"))
    monitor.wait_for_colour(guest, WHITE)
    guest.vtctl("switch", 9, "--force")
    monitor.wait_for_test_card(guest)

    guest.sh("systemctl stop --no-block vtring")
    monitor.wait_for_colour(guest, monitor.BLACK)
    wait_until(lambda: len(guest.screendump().getcolors()) > 1, "the kernel's text")


def test_fbdev_of_every_depth_with_red_first_and_a_wide_stride(guest):
    monitor.show_test_card(guest)
    guest.sh("modprobe vfb vfb_enable=1 videomemorysize=2097152")
    for depth, layout in [(16, "RGB;16"), (24, "RGB"), (32, "RGBX")]:
        python(
            guest,
            "import fcntl, struct\n"
            f"mode = struct.pack('7I', 640, 480, 704, 480, 0, 0, {depth}).ljust(160, bytes(1))\n"
            "fcntl.ioctl(open('/dev/fb1'), 0x4601, mode)",
        )
        restart_with(guest, 'device = "/dev/fb1"')

        def shown(depth=depth, layout=layout):
            pixels = guest.get("/dev/fb1")
            picture = Image.frombytes("RGB", (640, 480), pixels, "raw", layout, 704 * depth // 8)
            return monitor.shows_test_card(picture, tolerance=7 if depth == 16 else 0)

        wait_until(shown, f"the test card at {depth} bits")


def test_a_second_monitor_gets_the_picture_at_its_own_size(make_guest):
    guest = start(make_guest, "auto", gpu="virtio")
    monitor.wait_for_test_card(guest)
    second = "/sys/class/drm/card0-Virtual-2"
    # QEMU has no cable to plug: force the connector, and send the event that a cable would.
    announce = "echo change >/sys/class/drm/card0/uevent"
    guest.sh(f"echo on >{second}/status; {announce}")
    monitor.wait_for_test_card(guest, head=1)
    monitor.wait_for_test_card(guest, head=0)
    assert guest.screendump(0).size != guest.screendump(1).size

    guest.sh(f"echo off >{second}/status; {announce}")
    wait_until(lambda: guest.get(f"{second}/enabled") == b"disabled\n", "the output to go off")
    monitor.wait_for_test_card(guest)


def test_the_card_may_be_absent_at_start_and_go_and_come(make_guest):
    guest = make_guest(kms=False, stage="installed")
    guest.configure(f"wait_for_display = true\n{NO_LOGINS}")
    monitor.show_test_card(guest)
    assert guest.kernel_vt() == 1
    guest.sh("modprobe bochs")
    monitor.wait_for_test_card(guest)

    daemon = guest.sh("pidof vtringd").stdout
    driver = "/sys/bus/pci/drivers/bochs-drm"
    slot = guest.sh(f"basename {driver}/0000:*").stdout.strip()
    guest.sh(f"echo {slot} >{driver}/unbind")
    wait_until(lambda: not any("/dev/dri" in path for path in open_devices(guest)), "its closing")
    guest.write(9, "\033[46m\033[2J")
    guest.sh(f"echo {slot} >{driver}/bind")
    monitor.wait_for_colour(guest, monitor.CYAN)
    assert guest.sh("pidof vtringd").stdout == daemon

    # A successor waits for the card whatever the configuration says, for the logins' sake.
    guest.put("/etc/vtring.toml", f"tty = 8\n{NO_LOGINS}")
    guest.sh(f"echo {slot} >{driver}/unbind; systemctl restart vtring; echo {slot} >{driver}/bind")
    monitor.wait_for_colour(guest, monitor.CYAN)


@pytest.mark.parametrize("display", ["auto", "fbdev"])
def test_the_picture_and_keys_are_back_after_suspend(make_guest, display):
    guest = start(make_guest, display)
    monitor.wait_for_test_card(guest)
    sleeper = guest.spawn("sh", "-c", "sleep 0.2; echo mem >/sys/power/state")
    wait_until(lambda: guest.machine.qmp("query-status")["status"] == "suspended", "sleep")
    # The kernel counts sleep in whole seconds, and tells nobody of less.
    time.sleep(2)
    guest.machine.qmp("system_wakeup")
    sleeper.wait()
    monitor.wait_for_test_card(guest)
    guest.send_keys("alt+f2")
    guest.wait_for_active(2)


@pytest.mark.parametrize("display", ["auto", "fbdev"])
def test_xorg_on_another_kernel_vt(make_guest, display):
    guest = start(make_guest, display)
    monitor.wait_for_test_card(guest)
    xorg = guest.spawn("Xorg", ":0", "vt7", "-retro", "-extension", "GLX")

    def shows_the_weave():
        """One pixel in four of X's old background is white."""
        counts = {colour: count for count, colour in guest.screendump().getcolors(1 << 16)}
        return round(counts.get(WHITE, 0) / sum(counts.values()), 2) == 0.25

    for _ in range(2):
        wait_until(shows_the_weave, "Xorg's picture")
        guest.sh("chvt 8")
        monitor.wait_for_test_card(guest)
        guest.send_keys("ctrl+alt+shift+f7")
    wait_until(shows_the_weave, "Xorg's picture")
    assert xorg.poll() is None
