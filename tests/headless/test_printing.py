"""Pass-through printing."""

from rig import wait_until

REPORT = bytes(range(256)) * 300 + b"\033[4 \033[5i\033\033[4"


def print_report(ring, screen, report):
    (ring.directory / "report").write_bytes(b"before\033[5i" + report + b"\033[4iafter")
    ring.run(screen, "sh", "-c", "stty -opost; cat report")


def wait_for_file(path, content):
    wait_until(lambda: path.exists() and path.read_bytes() == content, f"all of {path}")


def test_printing_is_off_unless_configured(ring):
    print_report(ring, 1, b" shown ")
    assert ring.lines(1)[0] == "before shown after"


def test_a_report_reaches_the_file_byte_for_byte_and_not_the_screen(make_ring, tmp_path):
    ring = make_ring(f"[screens]\nprint_file = '{tmp_path}/out'")
    print_report(ring, 1, REPORT)
    print_report(ring, 1, b"second")
    wait_for_file(tmp_path / "out", REPORT + b"second")
    assert ring.lines(1)[0] == "beforeafter" * 2


def test_a_job_left_open_is_printed_when_the_login_ends(make_ring, tmp_path):
    ring = make_ring(f"[screens]\nprint_file = '{tmp_path}/out'")
    ring.write(1, "\033[5iunfinished\033[")
    wait_for_file(tmp_path / "out", b"unfinished\033[")
    ring.write(1, "next")
    assert ring.lines(1)[0] == "next"


def test_a_failing_printer_is_logged_and_gets_its_jobs_in_order_once_mended(make_ring, tmp_path):
    ring = make_ring(f"[screens]\nprint_command = 'cd {tmp_path}; test -e paper && cat >>out'")
    for job in (b"one", b"two"):
        print_report(ring, 1, job)
    wait_until(lambda: "is kept, and tried again" in ring.log(), "the failure to be logged")
    (tmp_path / "paper").touch()
    wait_for_file(tmp_path / "out", b"onetwo")


def test_a_stuck_printer_holds_up_only_its_own_screen_and_loses_nothing(make_ring, tmp_path):
    stuck = f"cd {tmp_path}; until test -e paper; do sleep 0.05; done; cat >>slow"
    ring = make_ring(
        f"[screen.1]\nprint_command = '{stuck}'\n[screen.2]\nprint_file = '{tmp_path}/quick'"
    )
    # Past the spool's 256 jobs, more is left than the pty and one turn's reads can take.
    jobs = [f"{number:2000}".encode() for number in range(400)]
    (ring.directory / "jobs").write_bytes(b"".join(b"\033[5i" + job + b"\033[4i" for job in jobs))
    try:
        printing = ring.start(1, "cat", "jobs")
        wait_until(lambda: "screen 1 waits" in ring.log(), "the spool to fill")
        print_report(ring, 2, b"urgent")
        wait_for_file(tmp_path / "quick", b"urgent")
        assert printing.poll() is None
    finally:
        (tmp_path / "paper").touch()
    printing.wait()
    wait_for_file(tmp_path / "slow", b"".join(jobs))
