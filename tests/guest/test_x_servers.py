"""The X servers' start-up, switch and exit sequences, from a C client built on our headers."""

import pytest

from rig import wait_until
from rig.structs import vt_number

# The first screen without a login.
SCREEN = 7
LOG = "/run/x.log"


def run_server(guest, dialect, start):
    def log():
        return guest.get(LOG).decode()

    def wait_for(line):
        wait_until(lambda: line in log(), lambda: f"{line!r} in:\n{log()}")

    guest.switch(1)
    guest.put(LOG, "", 0o666)
    job = start()
    wait_for(f" vt {vt_number(dialect, SCREEN)}\n")
    pid, status = int(log().split()[1]), guest.status()
    screen = status["screens"][SCREEN - 1]
    assert (status["active"], screen["switch_owner"], screen["graphics"]) == (SCREEN, pid, True)
    guest.send_keys("a")
    wait_for("key 61\n" if dialect == "solaris" else "key 1e\nkey 9e\n")

    guest.send_keys("ctrl+alt+f2")
    wait_for("refused")
    assert guest.active() == SCREEN
    guest.send_keys("ctrl+alt+f2")
    wait_for("released")
    assert guest.active() == 2
    guest.send_keys(f"alt+f{SCREEN}")
    wait_for("acquired")

    guest.sh(f"kill {pid}")
    wait_for("finished")
    job.wait()
    status = guest.status()
    screen = status["screens"][SCREEN - 1]
    assert (screen["switch_owner"], screen["graphics"]) == (None, False)
    assert status["active"] == (1 if dialect == "solaris" else SCREEN)


@pytest.mark.parametrize("dialect", ["sco", "unixware", "solaris"])
def test_a_server_runs_by_node_and_by_trap_in_both_word_sizes(guest, dialect):
    guest.wait_until_open(6)
    guest.set(SCREEN, dialect=dialect)
    for bits in (32, 64):
        server = guest.client("x_server", dialect, bits)
        run_server(guest, dialect, lambda it=server: guest.spawn(it, LOG))
        run_server(guest, dialect, lambda it=server: guest.start(SCREEN, it, LOG, SCREEN))


def test_a_static_setuid_server_has_its_privilege_through_the_trap(guest):
    server = guest.client("x_server", "solaris", 32, ["-static"])
    guest.set(SCREEN, dialect="solaris")
    command = ["setpriv", "--reuid=bob", "--regid=bob", "--clear-groups", server, LOG, SCREEN]
    guest.put(LOG, "", 0o666)
    assert guest.run(SCREEN, *command, check=False).returncode == 1
    assert guest.get(LOG) == b"VT_ACTIVATE failed: Operation not permitted\n"
    guest.sh(f"chmod u+s {server}")
    run_server(guest, "solaris", lambda: guest.start(SCREEN, *command))
