"""Linux's requests get the same answers from a screen as from one of the kernel's VTs."""

import os.path

import pytest

from rig import ROOT, linux_cases
from rig.linux_cases import VT
from rig.puppet import Puppet

TIOCSCTTY = 0x540E

# Each deliberate difference: what the kernel answers, and what we do.
DIFFERENCES = {
    "VT_DISALLOCATE 0x1e": (0, "ENXIO"),
    "VT_RESIZE (40000, 40000, 0)": (0, "EINVAL"),
    "PIO_FONT": ("ENOTTY", 0),
    "GIO_FONT": ("ENOTTY", 0),
    "PIO_FONTX": ("ENOTTY", 0),
    "GIO_FONTX": ("ENOTTY", 0),
    "PIO_FONTRESET 0x0": ("ENOTTY", 0),
    "KDADDIO 0x3c0": (0, "ENOSYS"),
    "KDENABIO 0x0": (0, "ENOSYS"),
}


def as_alice(guest, puppet, device, is_controlling):
    guest.sh(f"chown alice {device}")
    return linux_cases.run(puppet, int(guest.sh("id -u alice").stdout), is_controlling)


def on_the_kernel(guest, bits, is_controlling):
    guest.sh(f"chvt {VT}")
    puppet = Puppet(guest, dialect="linux", bits=bits)
    puppet.open(f"/dev/tty{VT}")
    if is_controlling:
        puppet.ioctl(TIOCSCTTY, 1)
    return as_alice(guest, puppet, f"/dev/tty{VT}", is_controlling)


def on_a_screen(guest, bits, route):
    guest.set(VT, personality="linux")
    guest.switch(VT)
    if route == "pty":
        puppet = Puppet(guest, VT, "linux", bits)
    else:
        puppet = Puppet(guest, dialect="linux", bits=bits)
        puppet.open(f"/dev/vtring/tty{VT}")
    return as_alice(guest, puppet, guest.status()["screens"][VT - 1]["tty"], route == "pty")


def describe(label, kernels, ours):
    at = len(os.path.commonprefix([kernels[1], ours[1]]))
    shown = [f"{result} {data[at : at + 16].hex()}" for result, data in (kernels, ours)]
    return f"{label}: the kernel {shown[0]}, we {shown[1]} (from byte {at})"


@pytest.mark.parametrize(("route", "bits"), [("pty", 64), ("node", 32)])
def test_results_errnos_and_bytes_are_the_kernels(make_guest, route, bits):
    kernels = on_the_kernel(make_guest(stage="clean"), bits, is_controlling=route == "pty")
    ours = on_a_screen(make_guest(), bits, route)

    def is_expected(label):
        result, data = kernels[label]
        if label in DIFFERENCES:
            if result != DIFFERENCES[label][0]:
                return False
            result = DIFFERENCES[label][1]
        # CUSE turns ENOSYS into ENOTTY on its way to the caller.
        return ours[label] == ("ENOTTY" if (result, route) == ("ENOSYS", "node") else result, data)

    faults = [describe(it, kernels[it], ours[it]) for it in kernels if not is_expected(it)]
    assert not faults, "\n".join(faults)


def test_every_difference_is_in_the_manual():
    manual = (ROOT / "docs/requests.md").read_text().partition("## Differences from Linux")[2]
    assert [label for label in DIFFERENCES if label.split()[0] not in manual] == []
