"""The kernel's console is never lost, however the service ends or fails to start."""

import re

from rig import monitor, wait_until
from rig.puppet import Puppet

KD_MODE = "import fcntl; print(fcntl.ioctl(open('/dev/tty8'), 0x4B3B, bytes(4))[0])"
NEVER_STARTS = "[Unit]\nStartLimitBurst=2\n[Service]\nExecStart=\nExecStart=/bin/false"


def assert_kernel_console_works(guest, vt=1):
    wait_until(lambda: guest.kernel_vt() == vt, "the kernel's console")
    wait_until(lambda: "login:" in guest.kernel_text(vt), "its login")
    monitor.wait_for_colour(guest, monitor.BLACK)
    before = guest.screendump()
    guest.send_text("anybody")
    wait_until(lambda: "login: anybody " in guest.kernel_text(vt), lambda: guest.kernel_text(vt))
    # Seven letters change more of the monitor than the cursor's blinking can.
    wait_until(lambda: lit(guest.screendump()) > lit(before) + 100, "the letters to show")
    assert "Unicode" in guest.sh("kbd_mode -C /dev/tty8").stdout
    assert guest.spawn("python3", "-c", KD_MODE).wait().stdout == "0\n"


def lit(picture):
    return sum(count for count, colour in picture.getcolors() if colour != monitor.BLACK)


def wait_until_all_units_end(guest):
    script = "systemctl list-units --no-legend --state=active,activating,deactivating 'vtring*'"
    wait_until(lambda: not guest.sh(script).stdout, lambda: guest.sh(script).stdout)


def test_an_enabled_service_brings_logins_at_boot(make_guest):
    guest = make_guest(gpu="virtio", stage="installed")
    guest.sh("systemctl enable --now vtring")
    guest.machine.reboot()
    assert guest.sh("systemctl is-system-running --wait").stdout == "running\n"
    assert guest.kernel_vt() == 8
    guest.log_in(6)
    monitor.show_test_card(guest)
    monitor.wait_for_test_card(guest)


def test_stopping_gives_the_console_back_and_ends_the_logins(guest):
    guest.log_in(1)
    monitor.show_test_card(guest)
    monitor.wait_for_test_card(guest)
    guest.sh("systemctl stop vtring")
    assert_kernel_console_works(guest)
    wait_until_all_units_end(guest)
    wait_until(lambda: guest.sh("pgrep -u alice bash", check=False).returncode, "the shell to end")
    assert guest.sh("systemctl --failed --no-legend").stdout == ""
    assert guest.sh("ls /dev/vt00 /dev/vt/1 /run/vtring", check=False).stdout == ""


def test_a_daemon_that_cannot_come_back_leaves_a_kernel_login(guest):
    guest.sh("systemctl stop getty@tty1")
    monitor.show_test_card(guest)
    monitor.wait_for_test_card(guest)
    guest.put("/run/systemd/system/vtring.service.d/broken.conf", NEVER_STARTS)
    guest.sh("systemctl daemon-reload; pkill -KILL -x vtringd")
    assert_kernel_console_works(guest, vt=2)
    wait_until_all_units_end(guest)


def test_keys_typed_while_the_daemon_is_away_go_nowhere(guest):
    slow = "[Service]\nExecStartPre=/bin/sh -c 'until rm /run/vtring/go; do sleep 0.1; done'"
    guest.put("/run/systemd/system/vtring.service.d/slow.conf", slow)
    guest.sh("systemctl daemon-reload")
    monitor.show_test_card(guest)
    for ending in ("systemctl restart --no-block vtring", "pkill -KILL -x vtringd"):
        guest.sh(f"old=$(pidof vtringd); {ending}; while [ -e /proc/$old ]; do sleep 0.1; done")
        guest.send_text("password")
        guest.send_keys("alt+f1")
        assert guest.kernel_vt() == 8
        guest.sh("touch /run/vtring/go; systemctl start vtring")
        monitor.wait_for_test_card(guest)
    assert "password" not in guest.kernel_text(1) + guest.kernel_text(8) + guest.text(9)


def test_a_restart_does_not_pull_the_user_from_a_kernel_vt(guest):
    guest.sh("chvt 1; systemctl restart vtring")
    assert "another vtringd" in guest.sh("vtringd --restore-console", check=False).stderr
    assert guest.kernel_vt() == 1
    guest.sh("chvt 8")
    monitor.show_test_card(guest)
    monitor.wait_for_test_card(guest)


def test_a_refused_start_is_one_line_with_the_cure_and_changes_nothing(make_guest):
    guest = make_guest(kms=False, stage="installed")

    def refusal(command, *words, user=None):
        result = guest.sh(command, check=False, user=user)
        assert result.returncode != 0
        assert len(result.stderr.splitlines()) == 1, result.stderr
        assert all(word in result.stderr for word in words), result.stderr
        assert guest.kernel_vt() == 1

    refusal("vtringd --tty 8", "framebuffer", "modprobe")
    guest.sh("modprobe bochs; udevadm settle")
    refusal("vtringd --tty 8", "root", user="alice")
    refusal("setpriv --bounding-set -sys_tty_config vtringd --tty 8", "/dev/tty8", "root")
    refusal("vtringd --tty 1", "agetty", "spare")
    guest.put("/tmp/ports.toml", 'ports = "hardware"')
    without_raw_io = "setpriv --bounding-set -sys_rawio"
    refusal(f"{without_raw_io} vtringd --tty 8 --config /tmp/ports.toml", "ioperm", "CAP_SYS_RAWIO")
    guest.sh("rmmod cuse; rm -f /dev/cuse")
    refusal("vtringd --tty 8", "modprobe cuse")
    assert_kernel_console_works(guest)


def test_a_refused_service_is_not_tried_again_and_leaves_nothing_running(guest):
    guest.stop_service()
    guest.put("/etc/vtring.toml", "broken")
    assert guest.sh("systemctl start vtring", check=False).returncode != 0
    wait_until_all_units_end(guest)
    properties = guest.sh("systemctl show --property ExecMainStatus,NRestarts vtring").stdout
    assert sorted(properties.split()) == ["ExecMainStatus=78", "NRestarts=0"]
    guest.sh("while pgrep vtring; do sleep 0.1; done")


def test_the_sandbox(guest):
    verdict = guest.sh("systemd-analyze security vtring").stdout
    assert float(re.search(r"exposure level for vtring.service: (\S+)", verdict)[1]) <= 4.0
    assert guest.sh("systemd-analyze verify --man=no /usr/lib/systemd/system/vtring*").stderr == ""
    # Logins are not the daemon's children, and have none of its limits.
    guest.log_in(1)
    guest.send_text("sudo touch /usr/written\n")
    guest.wait_for_text(1, "password for alice")
    guest.send_text("secret\n")
    guest.sh("until [ -e /usr/written ]; do sleep 0.1; done")


def test_the_threads_that_serve_a_program_end_when_it_is_idle_or_gone(guest):
    def threads():
        return guest.sh("ps -L -o comm= -p $(pidof vtringd)").stdout.split()

    program = Puppet(guest, 7)
    for _ in range(2):
        program.ioctl("KIOCINFO")
        wait_until(lambda: "trap" not in threads(), threads)
    program.open("/dev/tty07")
    program.begin_read()
    wait_until(lambda: "watcher" in threads(), threads)
    guest.type(7, "done\n")
    assert program.finish_read() == b"done\n"
    program.exit()
    wait_until(lambda: not {"trap", "watcher"} & set(threads()), threads)


def test_without_an_evdev_speaker_hardware_ports_sound_the_timer(make_guest):
    guest = make_guest(stage="installed")
    drop_in = "/etc/systemd/system/vtring.service.d"
    guest.sh(f"rmmod pcspkr; install -D -t {drop_in} /usr/share/vtring/hardware-ports.conf")
    guest.sh("systemctl daemon-reload")
    guest.configure('ports = "hardware"\n[screens]\nlogin = false\nbell = "700Hz/600ms"')
    guest.write(1, "\a")
    guest.wait_for_tone(700)
    wait_until(lambda: not guest.read_port(0x61) & 2, "silence")
