"""Whatever users do to their own ptys, the daemon starts and the other screens work."""

import pytest

KILL = """old=$(pgrep --newest --exact vtringd); kill -9 $old
    until test $(pgrep --newest --exact vtringd || echo $old) != $old; do sleep 0.1; done
    vtctl list"""
PRELUDE = "import fcntl, os, signal, struct, termios; print('ready', flush=True)"
EXCLUSIVE = "fcntl.ioctl(0, termios.TIOCEXCL)"
N_NULL = 27
ABUSES = [
    EXCLUSIVE,
    f"{EXCLUSIVE}; os.closerange(0, 3)",
    f"fcntl.ioctl(0, termios.TIOCSETD, struct.pack('i', {N_NULL}))",
    "os.fchmod(0, 0)",
    "termios.tcflow(0, termios.TCOOFF)",
    "os.system('stty 0 rows 0 cols 0 2>&-')",
]
NEVER_STARTS = "[Unit]\nStartLimitBurst=2\n[Service]\nExecStart=\nExecStart=/bin/false"
# Leaves a socket that lingers for an hour in a connection that has not been accepted.
PASS_LINGERING = """
import contextlib, os, socket, struct, time
server = socket.create_server(("127.0.0.1", 0))
lingering = socket.create_connection(server.getsockname())
lingering.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 3600))
with contextlib.suppress(BlockingIOError):
    while True:
        lingering.send(bytes(65536), socket.MSG_DONTWAIT)
client = socket.socket(socket.AF_UNIX)
client.connect("/run/vtring/control")
socket.send_fds(client, [b"x"], [lingering.fileno()])
lingering.close()
os.fork() or time.sleep(3600)
"""


def abuse(guest, screen, code, user="bob"):
    marker = f"/tmp/abused{screen}"
    program = f"{PRELUDE}; {code}; open('{marker}', 'w'); signal.pause()"
    guest.start(screen, "python3", "-Sc", program, options=["--user", user])
    guest.sh(f"until test -e {marker}; do sleep 0.1; done")


def test_a_restart_keeps_every_login_whatever_was_done_to_its_pty(guest):
    guest.log_in(2)
    guest.send_text(f'python3 -Sc "import fcntl, termios; {EXCLUSIVE}"; echo set $((1 + 1))\n')
    guest.wait_for_text(2, "set 2")
    for screen, code in enumerate(ABUSES, start=7):
        abuse(guest, screen, code)
    # After a hang-up the daemon's own slave is dead, and exclusive mode keeps it from a new one.
    hang_up = "signal.signal(1, signal.SIG_IGN); name = os.ttyname(0); fcntl.ioctl(0, 0x5437)"
    reopen = "fcntl.ioctl(os.open(name, os.O_RDWR), termios.TIOCEXCL); os.closerange(0, 9)"
    abuse(guest, 13, f"{hang_up}; {reopen}", user="root")
    logins = [screen["pid"] for screen in guest.status()["screens"]]

    for number in (3, 4):
        guest.sh(KILL)
        guest.send_text(f"echo is $(({number} * 2))\n")
        guest.wait_for_text(2, f"is {number * 2}")
    assert [screen["pid"] for screen in guest.status()["screens"]] == logins
    guest.sh("echo by the node >/dev/vt/2")
    guest.wait_for_text(2, "by the node")
    guest.type(9, "typed at a discipline that reads nothing\n")

    # A pty that nobody has open reports a hang-up for ever. A spinning daemon would never sleep.
    state = "cut -d' ' -f3 /proc/$(pidof vtringd)/stat"
    guest.sh(f'until test "$({state})" = S; do sleep 0.1; done')


@pytest.mark.parametrize(
    "endings", [[], ["systemctl restart vtring", KILL]], ids=["running", "restarts"]
)
def test_hung_kernel_locks_hold_up_only_their_own_terminal_and_lose_nothing(guest, endings):
    guest.log_in(2)
    guest.start(9, guest.client("hung_locks", "solaris", flags=["-pthread"]))
    guest.wait_for_text(9, "ready")
    guest.type(9, 70 * "x" + "\n")
    guest.sh("until ps -L -o stat= -C hung_locks | grep D; do sleep 0.1; done")

    # Each of these makes the daemon take one of those locks.
    console = guest.spawn("sh", "-c", "echo diverted >/dev/wscons")
    guest.set(9, size="30x100")
    guest.type(9, "latw\be\n")
    poll = "import os, select; select.select([], [os.open('/dev/vt/9', os.O_WRONLY)], [])"
    scripts = ["echo by the node >/dev/vt/9", "stty size </dev/vt/9", f'python3 -Sc "{poll}"']
    on_node = [guest.spawn("sh", "-c", script) for script in scripts]
    for ending in endings:
        guest.sh(ending)
    guest.switch(2)
    guest.send_text("echo $((6 * 8))\b\b\b7)) >/dev/vt/2\n")
    guest.wait_for_text(2, "42")
    assert not any(job.poll() for job in [console, *on_node])

    guest.sh("pkill -USR1 hung_locks")
    guest.wait_for_text(9, "typed: late")
    guest.wait_for_text(9, "console: diverted")
    assert [job.wait().stdout for job in [console, *on_node]] == ["", "", "30 100\n", ""]
    guest.wait_for_text(9, "by the node")
    assert guest.text(9).count("by the node") == 1
    assert "Watchdog" not in guest.log() and "timed out" not in guest.log()


def test_no_user_can_take_a_lock_that_a_restart_or_a_login_needs(guest):
    guest.log_in(1)
    queue_up = "for path in /run/vtring /run/vtring/*; do flock $path sleep inf & done; echo queued"
    guest.spawn("sh", "-c", queue_up, user="bob").wait_for_output("queued")
    guest.sh("until test $(grep -c FLOCK /proc/locks) -gt 1; do sleep 0.1; done")
    guest.sh("systemctl restart vtring")
    guest.log_in(2)


@pytest.mark.parametrize("ending", ["logout", "stop", "failure"])
def test_systemd_is_never_left_with_a_descriptor_whose_closing_hangs(guest, ending):
    """systemd 252 closes what it has stored on its only thread."""
    # Its descriptors are then from a mount namespace that is gone, and have other paths.
    guest.sh("systemctl restart vtring")
    hung_locks = guest.client("hung_locks", "solaris", flags=["-pthread"])
    guest.start(9, "sh", "-c", f"trap '' HUP TERM; {hung_locks} </dev/tty & exec sleep inf")
    guest.wait_for_text(9, "ready")
    guest.type(9, 70 * "x" + "\n")
    guest.sh("until ps -L -o stat= -C hung_locks | grep D; do sleep 0.1; done")

    if ending == "logout":
        guest.sh(f"kill -9 {guest.status()['screens'][8]['pid']}")
        guest.wait_until_open(9, False)
    elif ending == "stop":
        guest.stop_service()
    else:
        guest.put("/run/systemd/system/vtring.service.d/broken.conf", NEVER_STARTS)
        guest.sh("systemctl daemon-reload; kill -STOP $(pidof vtringd)")
        guest.sh("python3 -S", input=PASS_LINGERING.encode(), user="bob")
        guest.sh("kill -9 $(pidof vtringd); while test -e /run/vtring; do sleep 0.1; done")
        guest.sh("rm -r /run/systemd/system/vtring.service.d; systemctl daemon-reload")
        guest.sh("systemctl reset-failed")
    guest.sh("until grep -qs n_tty_flush_buffer /proc/*/task/*/wchan; do sleep 0.1; done")
    guest.sh("systemctl daemon-reexec; systemctl restart vtring")
    guest.run(9, "echo", "a new login")
    guest.wait_for_text(9, "a new login")
