"""The trap: which calls it takes, from which programs, and what bad ones get."""

import mmap
import os
import struct

import pytest

from rig import wait_until
from rig.puppet import ARENA, Puppet
from rig.requests import numbers
from rig.structs import VT_AUTO, VT_MODE, ints, pointing, shorts

KD = 0x6B64
# Nothing is mapped at either.
BAD_POINTERS = [8, ARENA - 2]


@pytest.mark.parametrize("bits", [32, 64])
@pytest.mark.parametrize("flags", [(), ("-static",)], ids=["dynamic", "static"])
def test_every_kind_of_program_is_served_on_standard_input_and_dev_tty(ring, bits, flags):
    program = Puppet(ring, 4, bits=bits, flags=flags)
    assert program.get("CONS_GETINFO", "hh", 4, 0) == (4, 3)
    program.open("/dev/tty")
    assert program.get("CONS_GETINFO", "hh", 4, 0) == (4, 3)


def test_a_request_goes_to_the_screen_of_its_descriptor(ring):
    program, _ = Puppet(ring, 4), Puppet(ring, 9)
    program.open(ring.status()["screens"][8]["tty"])
    assert program.get("CONS_GETINFO", "hh", 4, 0) == (4, 8)


def test_other_descriptors_are_left_to_the_kernel(ring):
    program = Puppet(ring, 1)
    master, slave = os.openpty()
    for path in ("/dev/null", os.ttyname(slave)):
        program.open(path)
        assert program.refusal("KIOCINFO") == "ENOTTY"
    os.close(master)
    os.close(slave)
    program.fd = 99
    assert program.refusal("KIOCINFO") == "EBADF"


def test_linuxs_numbers_work_on_a_sco_screen(ring):
    program = Puppet(ring, 1, "sco")
    program.ioctl(numbers("linux")["VT_ACTIVATE"], 5)
    assert ring.active() == 5


def test_a_request_sees_all_the_output_before_it(ring):
    program = Puppet(ring, 2)
    for colour in range(1, 8):
        program.write(b"filler\r\n" * 20_000 + b"\x1b[=%dF" % colour)
        assert program.ioctl("GIO_ATTR").result == colour


@pytest.mark.parametrize("bits", [32, 64])
@pytest.mark.parametrize(
    ("dialect", "names"),
    [
        (
            "sco",
            "VT_GETMODE VT_SETMODE KDGETLED GETFKEY SETFKEY GIO_KEYMAP PIO_KEYMAP PIO_FONT8x16",
        ),
        ("unixware", "VT_GETSTATE VT_SENDSIG CONS_GETINFO KDVDCTYPE GIO_FONT8x8 PIO_SCRNMAP VGAIO"),
        ("solaris", "VT_ENABLED VT_OPENQRY KDGETMODE VT_SETMODE"),
        ("linux", "VT_GETSTATE TIOCLINUX KDGKBSENT KDSKBSENT KDFONTOP GIO_UNIMAP PIO_CMAP"),
    ],
)
def test_a_bad_pointer_gives_efault(ring, dialect, names, bits):
    program = Puppet(ring, 2, dialect, bits)
    for name in names.split():
        assert [program.refusal(name, pointer) for pointer in BAD_POINTERS] == ["EFAULT"] * 2, name
    assert program.get("VT_GETMODE", VT_MODE)[0] == VT_AUTO


def test_a_bad_pointer_within_a_struct_gives_efault(ring):
    program = Puppet(ring, 2, "linux")
    for name, fields in [
        ("KDFONTOP", ints(0, 0, 8, 16, 256, 0)),
        ("PIO_UNIMAP", shorts(1, 0, 0, 0)),
    ]:
        assert program.refusal(name, fields + (8).to_bytes(8, "little")) == "EFAULT"
    assert program.refusal("PIO_UNIMAP", pointing(64, shorts(0xFFFF), b"")) == "ENOMEM"


def test_read_only_memory_is_not_written(ring):
    program, page = Puppet(ring, 2), ARENA + 0x10000
    program.call("mprotect", page, mmap.PAGESIZE, mmap.PROT_READ)
    assert program.refusal("VT_GETMODE", page) == "EFAULT"


@pytest.mark.parametrize("dialect", ["sco", "unixware", "solaris", "linux"])
def test_an_unknown_request_fails(ring, dialect):
    program = Puppet(ring, 2, dialect)
    others = {"sco": 0x5665, "unixware": 0x5665, "solaris": 0x7605, "linux": 0x7605}
    assert program.refusal(0x4BEE) == "ENOTTY"
    assert program.refusal(others[dialect]) == ("ENOTTY" if dialect == "linux" else "EINVAL")


def test_the_trap_can_be_turned_off(ring):
    ring.set(2, trap=False)
    assert Puppet(ring, 2).refusal("KIOCINFO") == "ENOTTY"
    assert Puppet(ring, 3).ioctl("KIOCINFO").result == KD


def test_the_trace_names_the_caller_the_request_and_the_result(ring):
    program = Puppet(ring, 2)
    trace = ring.spawn("vtctl", "trace")
    wait_until(lambda: "tracing" in trace.errors(), "the trace to start")
    program.ioctl("GIO_ATTR")
    program.ioctl("SETFKEY", struct.pack("<H30sbx", 1, b"hunter2", 7))
    program.refusal("VT_ACTIVATE", 99)
    program.refusal("VT_SETMODE", 8)
    program.refusal(0x5665)
    trace.wait_for_output("0x5665")
    caller = f"screen 2 puppet[{program.pid}] uid {os.geteuid()} trap sco "
    assert trace.output().splitlines() == [
        caller + "GIO_ATTR: GetAttribute -> 7",
        caller + "SETFKEY: SetFunctionKey(1, 7 bytes) -> done",
        caller + "VT_ACTIVATE: Activate(99) -> EINVAL",
        caller + "VT_SETMODE: 0x8 -> EFAULT",
        caller + "unknown 0x5665: 0x0 -> EINVAL",
    ]
