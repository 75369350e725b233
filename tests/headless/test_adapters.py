"""Requests about adapters, modes and ports, and each dialect's refusals."""

import signal

import pytest

from rig.card import Program


def start(ring, dialect, screen=1, **options):
    ring.set(screen, dialect=dialect)
    return Program(ring, screen, dialect, **options)


def answers(program, *commands):
    return [program.ask(command) for command in commands]


@pytest.mark.parametrize(
    ("adapter", "name", "current", "mode", "display"),
    [
        ("mda", "MCA", "1", "255", "1 b0000"),
        ("cga", "CGA", "2", "3", "3 b8000"),
        ("pga", "PGA", "3", "3", "3 b8000"),
        ("ega", "EGA", "4", "22", "4 b8000"),
        ("vga", "VGA", "5", "24", "5 b8000"),
    ],
)
def test_each_adapter_answers_for_itself_alone(ring, adapter, name, current, mode, display):
    ring.set(1, adapter=adapter)
    program = Program(ring)
    asked = answers(program, "ioctl CONS_CURRENT", "ioctl CONS_GET", "disptype")
    assert asked == [current, mode, display]
    for other in ("MCA", "CGA", "PGA", "EGA", "VGA"):
        assert program.ask(f"ioctl {other}_GET") == (mode if other == name else "EINVAL")

    crtc = 0x3B4 if adapter == "mda" else 0x3D4
    program.say("\033[2;4H")
    assert program.ask(f"io {name}IO {crtc}=15 {crtc + 1}") == f"{80 + 3:02x}"
    program.do(f"map MAP{'MONO' if adapter == 'mda' else name}", "poke 0 4107")
    assert ring.lines(1)[0] == "A"


@pytest.mark.parametrize(
    ("dialect", "absent", "lacking"), [("sco", "ENXIO", "EINVAL"), ("unixware", "EINVAL", "ENXIO")]
)
def test_absent_adapters_and_modes_are_refused(ring, dialect, absent, lacking):
    ring.set(1, adapter="cga")
    program = start(ring, dialect)
    assert answers(program, "ioctl SWAPMONO", "ioctl SWAPVGA") == [absent] * 2
    assert answers(program, "mode 13", "mode 28", "mode 0xFF", "mode 0xE0") == [lacking] * 4
    assert answers(program, "map MAPEGA", "io VGAIO 0x3da", "ioctl EGA_IOPRIVL 1") == ["EINVAL"] * 3
    assert answers(program, "ioctl SWAPCGA", "ioctl CONS_GET") == ["0", "3"]


def test_a_vga_serves_the_ega_requests_but_not_the_older(ring):
    program = Program(ring)
    program.do("map MAPEGA", "mapclass VGA", "ioctl EGA_IOPRIVL 1")
    assert program.ask("io EGAIO 0x3cc") == "67"
    assert answers(program, "map MAPCGA", "map MAPMONO", "io CGAIO 0x3da") == ["EINVAL"] * 3
    assert answers(program, "map MAPPGA1K", "mapclass XGA") == ["EOPNOTSUPP", "ENXIO"]


def test_installed_adapters_can_be_selected_and_keep_their_modes(ring):
    ring.set(1, adapters="mda,cga")
    program = Program(ring)
    program.do("ioctl SWAPCGA", "mode 1", "ioctl SWAPMONO")
    asked = answers(program, "ioctl CONS_CURRENT", "ioctl CGA_GET", "ioctl VGA_GET", "size")
    assert asked == ["1", "1", "24", "25x80 after 2"]
    program.do("map MAPCGA")
    assert answers(program, "ioctl CONS_CURRENT", "size") == ["2", "25x40 after 3"]


def test_a_new_size_is_signalled_and_outlasts_the_program(ring):
    program = Program(ring, shim=False)
    program.do("mode 0x71")
    assert program.ask("size") == "43x80 after 1"
    program.end()
    assert ring.capture(1, "stty", "size").stdout == "43 80\n"


def test_memory_is_described_by_mode(ring):
    program = Program(ring)
    assert answers(program, "dispinfo", "6845") == ["b8000 8000", "0000 0d0e"]
    program.do("mode 27")
    assert answers(program, "dispinfo", "disptype", "kdmode") == ["a0000 10000", "5 a0000", "1"]
    program.do("mode 25")
    assert answers(program, "dispinfo", "kdmode") == ["b0000 8000", "0"]


@pytest.mark.parametrize(("dialect", "refusal"), [("sco", "EFAULT"), ("unixware", "EINVAL")])
def test_the_port_list_bounds_requests_and_instructions(ring, dialect, refusal):
    program = start(ring, dialect)
    assert program.ask("io CONSIO 0x3c6=0x0f 0x3e0") == refusal
    assert program.ask("io CONSIO 0x3c6") == "ff", "a refused request does none of its work"
    program.do("ioctl KDENABIO", "ioctl KDADDIO 0x3e0", "ioctl KDDELIO 0x3cc")
    assert answers(program, "io CONSIO 0x3e0", "ports 0x3e0") == ["ff", "ff"]
    assert answers(program, "io CONSIO 0x3cc", "ports 0x3cc") == [refusal, "ended"]
    assert program.job.wait(check=False).returncode in (-signal.SIGSEGV, 128 + signal.SIGSEGV)


def test_the_port_list_is_reported_and_limited(ring):
    ring.set(1, adapter="mda")
    program = start(ring, "unixware")
    assert program.ask("disptype") == "1 b0000 3b4 3b5 3b8 3ba"
    added = answers(program, *(f"ioctl KDADDIO {port}" for port in range(1, 62)))
    assert added == ["0"] * 60 + ["ENOSPC"]
    assert answers(program, "ioctl KDADDIO 0", "ioctl KDADDIO 0x10000") == ["EINVAL"] * 2


def test_linux_grants_its_video_ports_to_the_caller(ring):
    ring.set(1, dialect="linux")
    program = Program(ring)
    add_port, enable, delete_port = "ioctl 0x4B34", "ioctl 0x4B36", "ioctl 0x4B35"
    assert answers(program, f"{add_port} 0x3cc", "ports 0x3cc") == ["0", "67"]
    assert answers(program, f"{add_port} 0x60", enable, "ports 0x3df") == ["EINVAL", "0", "ff"]
    assert answers(program, f"{delete_port} 0x3cc", "ports 0x3cc") == ["0", "ended"]


def test_a_hidden_screen(ring):
    assert start(ring, "sco", 2).ask("io CONSIO 0x3cc") == "ENXIO"
    unixware = start(ring, "unixware", 3)
    assert answers(unixware, "io CONSIO 0x3cc", "map MAPCONS") == ["67", "EACCES"]


def test_unixware_maps_for_one_process_and_in_graphics_mode(ring):
    first = start(ring, "unixware")
    assert answers(first, "mapdisp 0xB8000 4096 0", "announce 0xB8000 4096") == ["EACCES"] * 2
    first.do("ioctl KDSETMODE 1", "mapdisp 0xB8000 4096 0")
    assert first.ask("ioctl KDSETMODE 0") == "EIO"

    tty = ring.status()["screens"][0]["tty"]
    second = start(ring, "unixware", 2)
    second.do(f"open {tty}")
    assert answers(second, "map MAPCONS", "ioctl KDUNMAPDISP") == ["EBUSY", "EACCES"]
    first.do("ioctl KDUNMAPDISP", "ioctl KDSETMODE 0")
    second.do("map MAPCONS")
    assert second.ask("ports 0x3cc") == "67", "the mapping brings the ports"


def test_only_video_memory_can_be_mapped(ring):
    program = Program(ring)
    for place in (
        "0x9F000 0x2000 0",
        "0xBF000 0x2000 0",
        "0xA0010 16 0",
        "0xA0000 0 0",
        "0xA0000 -1 0",
    ):
        assert program.ask(f"mapdisp {place}") == "EINVAL"
    assert program.ask("mapdisp 0xA0000 4096 0 16") == "EINVAL"


def test_without_the_shim_requests_fail_and_the_log_says_why(ring):
    program = start(ring, "unixware", shim=False)
    program.do("mode 28")
    needing = ["map MAPCONS", "mapdisp 0xA0000 4096 1", "announce 0xA0000 4096", "queue 64"]
    needing += ["ioctl KDENABIO", "ioctl VGA_IOPRIVL 1"]
    assert answers(program, *needing) == ["ENOSYS"] * 6
    assert "vtctl run --shim" in ring.log()
    assert program.ask("io VGAIO 0x3cc") == "63"
