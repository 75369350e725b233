"""An ordinary user's FUSE file system stops answering. Only that user's programs wait for it."""

import re
from collections import Counter

import pytest

from rig import monitor, wait_until

# The upper mount takes each request and then waits for the lower. Not even SIGKILL ends the wait
# for a request that has been taken.
MOUNT = """
    cd /home/alice; mkdir files lower upper
    for name in size request pipe exec redirect events; do echo text >files/$name; done
    bindfs --no-allow-other files lower >/dev/null 2>&1; pgrep --exact bindfs >lower.pid
    bindfs --no-allow-other --multithreaded -o sync_read lower upper >/dev/null 2>&1"""
LOWER_SERVER = "$(cat /home/alice/lower.pid)"
ENDINGS = [
    "kill -KILL $(pidof vtringd)",
    "systemctl restart vtring",
    "kill -ABRT $(pidof vtringd)",
    "systemctl kill --kill-whom=main --signal=KILL vtring",
    "systemctl kill --signal=KILL vtring || true",
]


@pytest.fixture
def guest(stock_guest):
    stock_guest.sh(MOUNT, user="alice")
    return stock_guest


def client(guest):
    return guest.client("hung_file", "solaris", flags=["-pthread"])


def prepare(guest, screen, way, mount):
    guest.sh(f"systemctl stop vtring-getty@{screen}")
    guest.set(screen, personality="sun")
    file = f"/home/alice/{mount}/{way}"
    guest.start(screen, client(guest), way, file, options=["--user", "alice"])
    guest.wait_for_text(screen, "ready")
    return guest.status()["screens"][screen - 1]["pid"]


def hang(guest, *pids):
    guest.sh(f"kill -STOP {LOWER_SERVER}")
    for pid in pids:
        guest.sh(f"kill -USR1 {pid}")


def hung_threads(guest, selection):
    """The names of those that wait for FUSE, or for the lock of a terminal or a pipe."""
    threads = guest.sh(f"ps -L -o wchan:40=,comm= {selection}", check=False).stdout
    rows = [line.split(maxsplit=1) for line in threads.splitlines()]
    return [name for place, name in rows if re.match("request_wait_answer|p?tt?y_|pipe_", place)]


def wait_until_hung(guest, selection, *names):
    wait_until(
        lambda: Counter(hung_threads(guest, selection)) >= Counter(names),
        lambda: guest.sh(f"ps -L -o pid,stat,wchan:40,comm {selection}", check=False).stdout,
    )


def hang_in_execve(guest, *pids):
    hang(guest, *pids)
    for pid in pids:
        guest.sh(f"while timeout 2 cat /proc/{pid}/stat >/dev/null; do :; done; cd /proc/{pid}")


def serving_daemon(guest):
    return int(guest.sh("pgrep --newest --exact vtringd").stdout)


def assert_console_works(guest, number):
    guest.switch(2)
    guest.send_text(f"echo is $(({number} * 11))\n")
    guest.wait_for_text(2, f"is {number * 11}")
    monitor.wait_for_colour(guest, monitor.BLACK)
    guest.switch(9)
    monitor.wait_for_test_card(guest)


def hang_the_daemon_s_threads(guest):
    ways = {10: "size", 11: "request", 12: "pipe"}
    hang(guest, *[prepare(guest, screen, way, "upper") for screen, way in ways.items()])
    wait_until_hung(guest, "-u alice", "hung_file", "hung_file")
    guest.set(10, size="30x100")
    wait_until_hung(guest, f"-p {serving_daemon(guest)}", "proxy", "trap")


def test_the_daemon_comes_back_however_it_ends_while_its_threads_hang(guest):
    guest.log_in(2, "bob")
    monitor.show_test_card(guest)
    hang_the_daemon_s_threads(guest)
    guest.type(10, "typed meanwhile\n")
    logins = [screen["pid"] for screen in guest.status()["screens"]]

    for number, ending in enumerate(ENDINGS, start=1):
        old = serving_daemon(guest)
        wait_until_hung(guest, f"-p {old}", "proxy")
        guest.sh(ending)
        wait_until(lambda: serving_daemon(guest) != old, "a successor")  # noqa: B023
        guest.sh("systemctl start vtring")
        assert_console_works(guest, number)
        assert "proxy" in hung_threads(guest, f"-p {old}")
    assert [screen["pid"] for screen in guest.status()["screens"]] == logins
    assert "timed out" not in guest.log() and "Watchdog" not in guest.log()
    # The first was left with the pipe. The request is one that three daemons have died with.
    assert hung_threads(guest, "-p $(pgrep --oldest vtring-closer)") == ["blocking"]
    assert "request: Input/output error" in guest.text(11)

    guest.sh(f"kill -CONT {LOWER_SERVER}")
    guest.wait_for_text(10, "typed meanwhile")
    assert guest.sh("stty size </dev/vt/10").stdout == "30 100\n"
    assert guest.text(10).count("typed meanwhile") == 1
    everything = "ps -C vtringd,vtring-closer,vtring-stand-in -o comm= | sort"
    wait_until(
        lambda: guest.sh(everything).stdout == "vtring-closer\nvtring-stand-in\nvtringd\n",
        lambda: guest.sh(everything).stdout,
    )


def test_the_service_stops_and_starts_while_its_threads_hang(guest):
    monitor.show_test_card(guest)
    hang_the_daemon_s_threads(guest)
    old = serving_daemon(guest)
    guest.sh("systemctl stop vtring")
    wait_until(lambda: guest.kernel_vt() == 1, "the kernel's console")
    monitor.wait_for_colour(guest, monitor.BLACK)
    guest.send_text("anybody")
    wait_until(lambda: "login: anybody" in guest.kernel_text(1), lambda: guest.kernel_text(1))
    assert guest.sh("ls /dev/vt00 /dev/vt/1", check=False).stdout == ""

    guest.stop_service()
    guest.sh("systemctl start vtring")
    guest.log_in(2, "bob")
    monitor.show_test_card(guest)
    assert_console_works(guest, 1)
    assert "timed out" not in guest.log()

    assert "trap" in hung_threads(guest, f"-p {old}")
    guest.sh("pkill -KILL bindfs")
    guest.sh(f"while test -e /proc/{old}; do sleep 0.1; done")


def test_a_program_that_hangs_in_execve_holds_up_nobody(guest):
    """Whoever reads its /proc/PID/stat, or fetches one of its descriptors, waits with it."""
    guest.log_in(2, "bob")
    monitor.show_test_card(guest)
    pids = [prepare(guest, 1, "redirect", "lower"), prepare(guest, 10, "events", "lower")]
    hang_in_execve(guest, *pids)

    console = guest.spawn("sh", "-c", "echo diverted >/dev/wscons")
    assert_console_works(guest, 1)
    guest.sh("systemctl restart vtring")
    guest.switch(10)
    guest.send_keys("a")
    assert_console_works(guest, 2)
    assert console.poll() is None and "Watchdog" not in guest.log()

    guest.sh(f"kill -CONT {LOWER_SERVER}")
    console.wait()
    guest.wait_for_text(1, "diverteddone")
    # The first key is lost, as its serial number tells.
    guest.switch(10)
    guest.send_keys("b")
    guest.wait_for_text(10, "^A^@^@^@")


def test_a_program_that_hangs_in_execve_does_not_prevent_a_first_start(guest):
    guest.stop_service()
    program = guest.spawn(client(guest), "exec", "lower/exec", user="alice")
    program.wait_for_output("ready")
    hang_in_execve(guest, program.pid)
    guest.sh("systemctl start vtring")
    guest.log_in(2, "bob")
