"""vtring beside the other consoles, in QEMU: 50x160 on a 1280x800 monitor."""

import contextlib
import statistics
import subprocess
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from PIL import Image

from bench.streams import KIB, MIB, NAMES, rate, stream
from bench.table import Cell, judged, table
from bench.tools import client, median_flood, release, status_field
from rig import Guest
from rig.build import scratch
from rig.qemu import Machine
from rig.stages import saved_machine
from rig.waiting import wait_until

GRID = "50x160"
ROUNDS = 7
SCREEN = 7
FREE_VT = 10
HELPERS = ["vtring-stand-in", "vtring-closer"]
ON_SCREEN = f"chvt 8 && vtctl switch {SCREEN} && vtctl run --screen {SCREEN} --"
ON_KERNEL_VT = f"openvt --console {FREE_VT} --force --switch --wait --"
KMSCON = f"kmscon --vt {FREE_VT + 1} --no-hwaccel --font-engine 8x16 --login --"
FBTERM = f"{ON_KERNEL_VT} fbterm --font-width=8 --font-height=16 --font-size=13 --"


@contextlib.contextmanager
def running_guest() -> Iterator[Guest]:
    with contextlib.closing(Machine("std", saved_machine(release(), "std", True, "running"))) as vm:
        guest = Guest(vm)
        guest.set(SCREEN, personality="linux", size="fill")
        yield guest


def throughput() -> str:
    with running_guest() as guest:
        terminals = [client(guest, "discard"), KMSCON, ON_SCREEN]
        rounds: list[list[dict[str, float]]] = [[] for _ in terminals]
        for _ in range(ROUNDS):
            for terminal, runs in zip(terminals, rounds, strict=True):
                runs.append(_rates(guest, terminal, 2 * MIB))
                if terminal == KMSCON:
                    kmscon_memory = _resident_mib(guest, "kmscon")
                    guest.sh("pkill -x kmscon; while pgrep -x kmscon; do sleep 0.1; done")
        limit, kmscon, ours = (
            {name: statistics.median(run[name] for run in runs) for name in NAMES}
            for runs in rounds
        )
        for name in NAMES:
            _check_last_picture(guest, name)
        updates = _updates_a_second(guest)
        our_memory = _resident_mib(guest, "vtringd")
        # Their code is the daemon's, and already counted.
        our_memory += sum(_resident_mib(guest, name, ["RssAnon"]) for name in HELPERS)
        guest.stop_service()
        fbcon = _rates(guest, ON_KERNEL_VT, 64 * KIB)
        fbterm = _rates(guest, FBTERM, 512 * KIB)
    rows: list[list[Cell]] = []
    for name in NAMES:
        is_met = ours[name] >= min(2 * kmscon[name], 0.95 * limit[name])
        lead = judged(ours[name] / kmscon[name], is_met, "x")
        rows.append([name, ours[name], kmscon[name], lead, fbterm[name], fbcon[name], limit[name]])
    heading = ["MB/s", "vtring", "kmscon", "To kmscon", "fbterm", "fbcon", "Discarding pty"]
    return (
        f"{table(heading, rows)}\n"
        f"During a flood QEMU's monitor showed at least {updates:.0f} pictures a second. "
        f"Resident without pixel buffers: vtringd {our_memory:.1f} MiB, "
        f"kmscon {kmscon_memory:.1f} MiB.\n"
    )


def _put(guest: Guest, file: Path) -> str:
    return guest.put(f"/dev/shm/{file.name}", file)


def _rates(guest: Guest, terminal: str, size: int) -> dict[str, float]:
    """`terminal` is a command that runs its arguments on the terminal to be measured."""
    logs, flood = guest.sh("mktemp -d").stdout.strip(), client(guest, "flood")
    files = {name: stream(name, size) for name in NAMES}
    floods = [f"{flood} {_put(guest, file)} {logs}/{name}\n" for name, file in files.items()]
    # kmscon starts the script again whenever it ends, so there it stays.
    stay = "exec sleep 600" if terminal == KMSCON else ""
    # The pause lets the terminal finish starting.
    script = f"sleep 2\n{''.join(floods)}echo done >{logs}/done\n{stay}"
    job = guest.spawn("sh", "-c", f"{terminal} /bin/sh {guest.put(f'{logs}/script', script)}")
    # Looking into the guest costs it time, so this looks seldom.
    wait_until(lambda: job.poll(8) or guest.sh(f"ls {logs}").stdout.count("done"), terminal, 300)
    grid = None if terminal.endswith("discard") else GRID
    return {
        name: rate(file, median_flood(guest.get(f"{logs}/{name}").decode(), grid))
        for name, file in files.items()
    }


def _check_last_picture(guest: Guest, name: str) -> None:
    """The monitor must come to show what an emulator without a daemon makes of the stream."""
    reset = b"\x1bc"
    as_read, picture = scratch() / "as-read", scratch() / "expected.png"
    as_read.write_bytes(reset + stream(name, 2 * MIB, as_read=True).read_bytes())
    render: list[str | Path] = [
        "render",
        "--personality",
        "linux",
        "--size",
        GRID,
        "--png",
        picture,
        as_read,
    ]
    subprocess.run([release().vtctl, *render], check=True)
    with Image.open(picture) as rendered:
        expected = _without_ninth_dots(rendered).tobytes()
    guest.write(SCREEN, reset + stream(name, 2 * MIB).read_bytes())
    wait_until(lambda: guest.screendump().tobytes() == expected, f"the last picture of {name}")


def _without_ninth_dots(picture: Image.Image) -> Image.Image:
    """`vtctl render` draws a VGA's cells, and a grid that fills the monitor has narrower ones."""
    cols = picture.width // 9
    narrow = Image.new("RGB", (cols * 8, picture.height))
    for col in range(cols):
        narrow.paste(picture.crop((col * 9, 0, col * 9 + 8, picture.height)), (col * 8, 0))
    return narrow


def _updates_a_second(guest: Guest) -> float:
    file = _put(guest, stream("colour", 2 * MIB))
    job = guest.start(SCREEN, "sh", "-c", 'timeout --foreground 6 cat "$@"; :', "sh", *[file] * 200)
    time.sleep(2)
    end, pictures = time.monotonic() + 3, set()
    while time.monotonic() < end:
        pictures.add(hash(guest.screendump().tobytes()))
    job.wait()
    return len(pictures) / 3


def _resident_mib(
    guest: Guest, program: str, kinds: Sequence[str] = ("RssAnon", "RssFile")
) -> float:
    """Pixel buffers are mappings of a device, which this sum leaves out."""
    status = guest.sh(f"cat /proc/$(pgrep --oldest --exact {program})/status").stdout
    return sum(status_field(status, kind) for kind in kinds) / 1024
