"""One user cannot reach another's screen, and one client cannot hold up the rest."""

import contextlib
import json
import shutil
import socket
from pathlib import Path

import pytest

from rig import wait_until

READ_OR_DRIVE = [
    "dump --screen 1",
    "dump --screen 1 --history",
    "screenshot --screen 1 /dev/null",
    "type --screen 1 x",
    "key x",
    "key --screen 1 x",
    "set --screen 1 restricted=true",
    "setkey --screen 1 F1 x",
    "keys --screen 1",
    "font --screen 1 --default",
    "reset --screen 1",
    "messages",
    "switch 2",
]


@contextlib.contextmanager
def connection(ring):
    with socket.socket(socket.AF_UNIX) as client:
        client.settimeout(30)
        client.connect(str(ring.socket))
        with client.makefile("rwb", buffering=0) as stream:
            yield stream


def log_in(ring, screen, user):
    ring.start(screen, "sh", "-c", "echo up; exec cat", options=["--user", user])
    ring.wait_for_text(screen, "up")


def resident_kib(ring):
    status = Path(f"/proc/{ring.daemon.pid}/status").read_text()
    return int(status.split("RssAnon:")[1].split()[0])


def test_only_its_owner_reads_or_drives_a_screen(ring):
    log_in(ring, 1, "daemon")
    log_in(ring, 2, "nobody")
    root_only = ["run --screen 3 true", "reload", "set repeat_rate=1"]
    for command in [*READ_OR_DRIVE, "trace --screen 1", *root_only]:
        refused = ring.vtctl(*command.split(), user="nobody", check=False)
        assert (refused.returncode, "permission denied" in refused.stderr) == (1, True), command
    assert (ring.active(), ring.text(1).strip()) == (1, "up")
    for command in root_only:
        assert "only root" in ring.vtctl(*command.split(), user="daemon", check=False).stderr
    for command in READ_OR_DRIVE:
        ring.vtctl(*command.split(), user="daemon")


def test_keys_stop_at_a_hot_key_that_leads_to_another_user(ring):
    log_in(ring, 1, "nobody")
    log_in(ring, 2, "daemon")
    assert ring.vtctl("key", "alt+f2", "x", user="nobody", check=False).returncode == 1
    ring.key("y", "enter")
    ring.wait_for_text(2, "up\ny\ny")


def test_what_a_login_leaves_behind_cannot_read_the_next(ring):
    spy = "trap '' HUP; exec 3<&0; (cat <&3 >stolen; : >ended) &"
    ring.run(1, "sh", "-c", spy)
    wait_until((ring.directory / "ended").exists, "the leftover reader to be hung up")
    job = ring.start(1, "head", "-n", "1")
    ring.wait_until_open(1)
    ring.type(1, "password\n")
    job.wait()
    assert (ring.directory / "stolen").read_text() == ""
    assert "password" not in ring.log()


@pytest.mark.parametrize(
    "junk", [b"\xff\x00", b"{}", b'{"request":"dump","screen":0}', b"[" * 9999]
)
def test_a_malformed_request_gets_an_error_and_the_connection_goes_on(ring, junk):
    with connection(ring) as stream:
        stream.write(junk + b'\n{"request":"whereami"}\n')
        assert json.loads(stream.readline())["reply"] == "error"
        assert json.loads(stream.readline()) == {"reply": "screen", "value": None}


def test_an_endless_request_is_refused_at_the_limit(ring):
    with connection(ring) as stream:
        with pytest.raises(ConnectionError):
            for _ in range(64):
                stream.write(b"x" * 65536)
        assert "longer than 1048576" in stream.readline().decode()


def test_connections_beyond_the_limit_are_turned_away_with_a_reason(ring):
    with contextlib.ExitStack() as held:
        for _ in range(256):
            held.enter_context(connection(ring))
        assert "too many connections" in ring.vtctl("list", check=False).stderr
    wait_until(lambda: ring.vtctl("list", check=False).returncode == 0, "room again")


def test_floods_and_stalled_clients_leave_the_others_working(ring):
    ring.start(2, "yes")
    ring.start(3, "yes", "\033[2i\033[=M\a")
    ring.start(1, "cat")
    ring.wait_until_open(1)
    with connection(ring) as viewer, connection(ring) as asker:
        viewer.write(b'{"request":"watch","screen":2}\n')
        asker.write(b'{"request":"dump","screen":2}\n' * 1000)
        for number in range(20):
            ring.type(1, f"line {number}\n")
            ring.wait_for_text(1, f"line {number}\nline {number}")
        ring.key("alt+f2")
        assert ring.active() == 2


def test_an_interrupt_gets_past_input_that_nobody_reads(ring):
    job = ring.start(1, "sh", "-c", "stty -echo; echo up; exec sleep 100")
    ring.wait_for_text(1, "up")
    results = [ring.vtctl("type", "unread\n" * 14_000, check=False) for _ in range(4)]
    assert [result.returncode for result in results] == [0, 0, 1, 1]
    assert "queue is full" in results[-1].stderr
    ring.key("ctrl+c")
    assert job.wait(check=False).returncode == 130


def test_memory_stays_flat_at_ten_times_the_output(ring):
    def flood(mebibytes):
        stream = r"yes $(printf '\033[1;33;44mtotal\033[m\033[3L\033[=M\033Q0/x/\a') 1200.50"
        for screen in range(1, 5):
            ring.run(screen, "sh", "-c", f"stty raw -echo; {stream} | head -c {mebibytes}M")
        return resident_kib(ring)

    usual = flood(1)
    assert flood(10) <= usual + 512


def test_a_headless_ring_and_its_trap_need_no_root(ring):
    home = ring.directory / "home"
    home.mkdir()
    home.chmod(0o777)
    shutil.copy(ring.build.vtringd, home)
    shutil.copy(ring.client("survivor", "solaris"), home)
    script = """cd home; export VTRING_SOCKET=$PWD/control TMPDIR=$PWD
        ./vtringd --headless & trap "kill $!" EXIT
        until vtctl set --screen 2 personality=sun 2>/dev/null; do sleep 0.05; done
        vtctl run --screen 2 -- sh -c 'tput clear && ./survivor 1 && ./survivor own' &
        until vtctl list --json | grep -q '"switch_owner":[0-9]'; do sleep 0.05; done
        vtctl dump --screen 2"""
    assert ring.sh(script, user="nobody").stdout.split()[:2] == ["ready", "done"]
