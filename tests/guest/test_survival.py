"""Logins, pictures and blocked calls outlive the daemon."""

import time
from termios import FIONREAD

from rig import wait_until
from rig.puppet import Puppet

# Timed inside the guest, from the signal until the successor has answered with its picture.
RESTART = """
    old=$(pidof vtringd); began=$(date +%s%N)
    {}
    while test -e /proc/$old; do sleep 0.02; done
    vtctl dump --screen 1 --json && echo $((($(date +%s%N) - began) / 1000000)) >&2"""
KILL = "kill -9 $old"
KILL_STAND_IN = "systemctl kill --kill-whom=main --signal=KILL vtring"
ORDERLY = "systemctl restart --no-block vtring"
# Each part of the state has two places of 256 MiB. This spoils the start of every body.
SPOIL = r"""
import os, sys
for name in os.scandir(f"/proc/{sys.argv[1]}/fd"):
    if os.readlink(name).startswith("/memfd:state"):
        state = os.open(name, os.O_WRONLY)
        for place in range(112):
            os.pwrite(state, b"\xc1", (place << 28) + 16)
"""


def restart(guest, how):
    result = guest.sh(RESTART.format(how))
    return result.stdout, int(result.stderr) / 1000


def ready(job):
    job.wait_for_output("ready")
    return job


def on_node(guest, node, *command):
    return ready(guest.spawn("sh", "-c", f'exec "$@" <{node}', "sh", *command))


def on_trap(guest, screen, *command):
    guest.set(screen, personality="sun")
    job = guest.start(screen, *command)
    guest.wait_for_text(screen, "ready")
    return job


def test_programs_survive_twenty_kills_and_restarts(guest):
    survivor = guest.client("survivor", "solaris")
    guest.log_in(1)
    guest.send_text("nano notes\n")
    guest.wait_for_text(1, "GNU nano")
    guest.send_text("unsaved work")
    guest.wait_for_text(1, "unsaved work")
    guest.vtctl("set", "layout=de")
    guest.vtctl("setkey", "--screen", 1, "F5", " kept")
    guest.vtctl("set", "--screen", 1, "cursor=none")
    waiters = [on_node(guest, "/dev/vt/10", survivor, 12), on_trap(guest, 11, survivor, 12)]
    owner = on_node(guest, "/dev/vt/12", survivor, "own")
    reader = on_node(guest, "/dev/vt/13", "sh", "-c", "echo ready; head -n 1")
    poller = on_node(guest, "/dev/vt/14", survivor, "poll")
    before = guest.vtctl("dump", "--screen", 1, "--json").stdout
    monitor = guest.screendump().tobytes()

    times = []
    for how in (KILL, ORDERLY, KILL_STAND_IN, ORDERLY) * 5:
        picture, seconds = restart(guest, how)
        times.append(seconds)
        assert picture == before
        wait_until(lambda: guest.screendump().tobytes() == monitor, "the picture on the monitor")
    print(f"picture back after {min(times):.2f} to {max(times):.2f} s")

    assert [job.poll() for job in (*waiters, owner, reader, poller)] == [None] * 5
    guest.send_keys("f5", "y", "ctrl+o")
    guest.wait_for_text(1, "File Name to Write")
    guest.send_keys("ret")
    guest.wait_for_text(1, "Wrote")
    assert guest.get("/home/alice/notes") == b"unsaved work keptz\n"
    for screen in (13, 14):
        guest.type(screen, "late\n")
    assert (reader.wait().stdout, poller.wait().stdout) == ("ready\nlate\n", "ready\ndone\n")
    guest.switch(12)
    for waiter in waiters:
        waiter.wait()
    assert "refused" in guest.vtctl("switch", 1, check=False).stderr
    guest.switch(1)
    owner.wait()


def test_no_call_is_lost_or_forgotten_when_the_daemon_dies_in_the_middle(guest):
    survivor = guest.client("survivor", "solaris")
    setters = [on_node(guest, "/dev/vt/10", survivor, "set"), on_trap(guest, 11, survivor, "set")]
    for _ in range(5):
        restart(guest, KILL)
    for screen, setter in zip((10, 11), setters, strict=True):
        guest.type(screen, "\n")
        setter.wait()


def test_input_that_waits_for_room_in_the_pty_is_neither_lost_nor_typed_twice(guest):
    text = "".join(f"{number:05}," for number in range(8000))
    guest.sh("mkfifo /tmp/go /tmp/read")
    reader = f"""
        stty raw -echo; echo ready; read go </tmp/go
        head -c {len(text) + 4} >/tmp/typed; echo >/tmp/read; head -c 1 >/tmp/next"""
    job = guest.start(9, "sh", "-c", reader)
    guest.wait_for_text(9, "ready")
    guest.type(9, text)
    # With the line discipline full, the daemon is idle once it has answered.
    watcher = Puppet(guest)
    watcher.open("/dev/vt/9")
    wait_until(lambda: watcher.get(FIONREAD, "i") == (4095,), "the line discipline to fill")
    watcher.exit()

    restart(guest, f"vtctl type --screen 9 last; {KILL}")
    restart(guest, f"echo >/tmp/go; read end </tmp/read; vtctl list >/dev/null; {KILL}")
    guest.type(9, ".")
    job.wait()
    assert (guest.get("/tmp/typed").decode(), guest.get("/tmp/next")) == (f"{text}last", b".")


def test_memory_that_never_answers_holds_up_only_its_own_calls(guest):
    hung_page = guest.client("hung_page", "solaris", flags=["-pthread"])
    guest.set(9, personality="sun", size="80x80")
    for direction in ("read", "write"):
        job = guest.start(9, "sh", "-c", f"tput clear; exec {hung_page} {direction} 65")
        wait_until(lambda: guest.text(9).split() == ["EAGAIN"], lambda: guest.text(9))
        guest.type(9, "\n")
        job.wait()
        assert guest.text(9).split() == ["EAGAIN"] + 64 * ["done"]
    assert "Watchdog" not in guest.log()


def test_after_a_watchdog_kill_the_picture_is_at_most_a_second_old(guest):
    guest.start(7, "sh", "-c", "echo written; exec cat")
    guest.wait_for_text(7, "written")
    time.sleep(1)
    restart(guest, "kill -STOP $old")
    assert "Watchdog timeout" in guest.log()
    guest.type(7, "again\n")
    guest.wait_for_text(7, "written\nagain\nagain")


def test_unreadable_state_and_a_broken_file_cost_only_the_pictures(guest):
    guest.log_in(2)
    guest.send_text("x=42\n")
    guest.wait_for_text(2, "x=42")
    reader = on_node(guest, "/dev/vt/13", "sh", "-c", "echo ready; head -n 1")
    guest.put("/etc/vtring.toml", "tty = 8\nbroken")
    restart(guest, KILL)
    assert "x=42" in guest.text(2) and "old configuration stays" in guest.log()

    guest.put("/etc/vtring.toml", "tty = 8\n")
    guest.put("/tmp/spoil.py", SPOIL)
    spoil = "kill -STOP $old; python3 -S /tmp/spoil.py $old; kill -9 $old"
    restart(guest, spoil)
    assert "unreadable" in guest.log() and not guest.text(2).strip()
    guest.type(2, "echo $((x + 1))\n")
    guest.wait_for_text(2, "43")
    assert guest.vtctl("dump", "--screen", 2, user="alice").returncode == 0
    guest.type(13, "late\n")
    assert reader.wait().stdout == "ready\nlate\n"
