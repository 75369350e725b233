"""Mapped memory and registers, as they act on a screen's text and graphics."""

import os
import re
import signal

import pytest

from rig import ROOT, wait_until
from rig.card import ATTRIBUTE, CRTC, DAC_DATA, DAC_WRITE, GRAPHICS, SEQUENCER, Program, indexed

BLACK, WHITE, BLUE, YELLOW = (0, 0, 0), (170, 170, 170), (0, 0, 170), (255, 255, 85)


def cells(text, attribute=7):
    return "".join(f"{ord(character):02x}{attribute:02x}" for character in text)


def colours(ring):
    return {colour for _, colour in ring.screenshot(1).getcolors()}


@pytest.fixture
def program(ring):
    started = Program(ring)
    started.do("map MAPCONS", "ioctl KDENABIO")
    return started


def test_mapped_and_written_text_are_one_picture(ring):
    ring.write(1, "old")
    program = Program(ring)
    program.do("map MAPCONS")
    assert program.ask("peek 0 8") == cells("old ")

    program.say("\033[34m new")
    assert program.ask("peek 8 6") == cells("new", 1)
    program.do(f"poke 160 {cells('mapped', 0x9E)}")
    dump = ring.dump(1)
    assert dump["lines"][:2] == ["old new", "mapped"]
    assert dump["cells"][1][0] == {"fg": 11, "bg": 4, "blink": True}

    program.say("\033[S")
    assert program.ask("peek 0 12") == cells("mapped", 0x9E)
    program.do(f"poke 12 {cells(' last')}")
    program.end()
    assert ring.lines(1)[0] == "mapped last"


def test_the_start_address_chooses_the_page(ring, program):
    program.say("first")
    program.do(f"poke 0x1000 {cells('second')}", f"ports {indexed(CRTC, 12, 8)}")
    assert ring.lines(1)[0] == "second"
    assert program.ask("6845").startswith("0800")
    program.do(f"ports {indexed(CRTC, 12, 0)}")
    assert ring.lines(1)[0] == "first"
    program.do(f"ports {indexed(CRTC, 12, 8)}", "mode 24")
    assert program.ask("6845").startswith("0000"), "screen(HW): a switch to the present mode"


def test_the_cursor_registers_are_the_cursor(ring, program):
    program.do(f"ports {indexed(CRTC, 14, 1)} {indexed(CRTC, 15, 0x42)}")
    assert ring.dump(1)["cursor"] == [5, 3]
    program.say("x")
    assert ring.lines(1)[4] == "  x"
    assert program.ask(f"ports {CRTC + 1}") == "43"

    def lit_lines():
        picture = ring.screenshot(1)
        return [y for y in range(16) if picture.getpixel((3 * 9 + 4, 4 * 16 + y)) == WHITE]

    program.do(f"ports {indexed(CRTC, 10, 2)} {indexed(CRTC, 11, 5)}")
    assert lit_lines() == [2, 3, 4, 5]
    program.do(f"ports {indexed(CRTC, 10, 0x22)}")
    assert lit_lines() == []


def test_a_new_size_moves_the_text_in_memory_and_not_the_cursor(ring, program):
    program.say("\033[2;1Hrow")
    ring.set(1, size="25x100")
    assert ring.dump(1)["cursor"] == [2, 4]
    assert program.ask("peek 200 6") == cells("row")


def test_a_cursor_left_off_the_screen_comes_back(ring):
    ring.start(1, "cat")
    ring.wait_until_open(1)
    program = Program(ring, 2)
    program.do(f"open {ring.status()['screens'][0]['tty']}", f"io VGAIO {indexed(CRTC, 14, 0x20)}")
    assert colours(ring) == {BLACK}
    program.end()
    wait_until(lambda: WHITE in colours(ring), "the cursor")


def test_the_dac_and_attribute_controller_colour_text(ring, program):
    program.say("\033[33mbrown\033[0m")
    program.do(f"io VGAIO {DAC_WRITE}=0x14 {DAC_DATA}=63 {DAC_DATA}=0 {DAC_DATA}=21")
    assert (255, 0, 85) in colours(ring)
    program.do(f"ports {indexed(ATTRIBUTE, 6, 0x3E)}")
    assert YELLOW in colours(ring)

    program.do(f"poke 20 {cells(' ', 0x97)}", f"ports {indexed(ATTRIBUTE, 0x10, 0x04)}")
    assert ring.dump(1)["cells"][0][10] == {"fg": 7, "bg": 12, "blink": False}
    program.do(f"ports {indexed(SEQUENCER, 1, 0x20)}")
    assert colours(ring) == {BLACK}
    program.end()
    assert YELLOW in colours(ring), "the picture is turned on again"


def test_a_font_written_to_plane_2_is_shown(ring, program):
    def set_up(planes, memory_mode, read_map, mode, miscellaneous):
        sequencer = [indexed(SEQUENCER, *pair) for pair in ((2, planes), (4, memory_mode))]
        graphics = [
            indexed(GRAPHICS, *pair) for pair in enumerate((read_map, mode, miscellaneous), 4)
        ]
        program.do("ports " + " ".join(sequencer + graphics))

    program.say("A")
    set_up(4, 6, 2, 0, 4)
    assert program.ask(f"peek {0xDB * 32} 16") == "ff" * 16, "the full block"
    program.do(f"fill {ord('A') * 32} 16 0xF0")
    set_up(3, 2, 0, 0x10, 0x0E)
    picture = ring.screenshot(1)
    assert all(
        picture.getpixel((x, y)) == (WHITE if x < 4 else BLACK) for x in range(9) for y in range(16)
    )
    assert ring.lines(1)[0] == "A"


def test_text_of_a_shape_that_no_mode_has_is_drawn(ring, program):
    program.do(f"ports {indexed(CRTC, 9, 0x47)}", f"poke {49 * 160} {cells(' ', 0x17)}")
    picture = ring.screenshot(1)
    assert (picture.getpixel((0, 391)), picture.getpixel((0, 392))) == (BLACK, BLUE)


def test_the_retrace_bit_moves(program):
    for way in ("ports" + " 0x3da" * 200, "io VGAIO 0x3da 0x3da 0x3da 0x3da"):
        seen = set()

        def both_seen(way=way, seen=seen):
            seen.update(status & 8 for status in bytes.fromhex(program.ask(way)))
            return seen == {0, 8}

        wait_until(both_seen, "retrace to begin and end")


def test_cga_registers_choose_the_mode_and_palette(ring):
    ring.set(1, adapter="cga")
    program = Program(ring)
    program.do("map MAPCGA", "io CGAIO 0x3d8=0x0a 0x3d9=0x01", "poke 0 1b")
    picture = ring.screenshot(1)
    assert picture.size == (320, 200)
    green, red, brown = (0, 170, 0), (170, 0, 0), (170, 85, 0)
    assert [picture.getpixel((x, 0)) for x in range(4)] == [BLUE, green, red, brown]

    program.do("io CGAIO 0x3d8=0x1e 0x3d9=0x0e")
    picture = ring.screenshot(1)
    assert picture.size == (640, 200)
    assert [picture.getpixel((x, 0)) == YELLOW for x in range(8)] == [c == "1" for c in "00011011"]
    program.do("io CGAIO 0x3d8=0x16")
    assert colours(ring) == {BLACK}


@pytest.mark.parametrize("mapping", ["mapdisp 0xA0000 0x20000 1", "announce 0xA0000 0x20000"])
def test_physical_mappings_follow_the_cards_window(ring, mapping):
    ring.set(1, dialect="unixware")
    program = Program(ring, dialect="unixware")
    program.do("ioctl KDSETMODE 1", mapping, f"poke 0x18000 {cells('at b8000')}", "poke 0 01")
    assert ring.lines(1)[0] == "at b8000"
    assert program.ask("peek 0 1") == "ff", "nothing answers at A0000 in text"
    program.do("mode 28", "poke 1 01")
    assert ring.screenshot(1).getpixel((1, 0)) == BLUE
    assert program.ask("peek 0x18000 1") == "ff"


@pytest.mark.parametrize(
    ("mode", "plain"), [(24, True), (5, True), (6, True), (28, True), (27, False)]
)
def test_only_planar_memory_is_trapped(program, mode, plain):
    program.do(f"mode {mode}")
    with open(f"/proc/{program.pid}/maps") as maps:
        low = [line for line in maps if int(line.split("-")[0], 16) < 1 << 31]
    assert any(" rw-s " in line for line in low) == plain


@pytest.mark.parametrize("ending", ["exit", "kill", "switch"])
def test_text_and_font_come_back_after_graphics(ring, ending):
    # The shell keeps the login going, so that only the program's own end is noticed.
    ring.start(1, "sh", "-c", "printf 'unsaved work'; sleep 1000")
    ring.wait_for_text(1, "unsaved work")
    before = ring.screenshot(1)
    program = Program(ring, 2)
    program.do(f"open {ring.status()['screens'][0]['tty']}", "mode 27", "map MAPCONS")
    program.do("fill 0 0x10000 0xFF", "io VGAIO 0x3c6=0x3f")
    assert colours(ring) == {(255, 255, 255)}
    if ending == "exit":
        program.end()
    elif ending == "kill":
        os.kill(program.pid, signal.SIGKILL)
    else:
        program.do("mode 24")
    wait_until(lambda: ring.screenshot(1) == before, "the text to come back")


def test_the_next_login_has_a_card_of_its_own(ring):
    ring.start(1, "sh", "-c", "read line")
    ring.wait_until_open(1)
    spy = Program(ring, 2)
    spy.do(f"open {ring.status()['screens'][0]['tty']}", "map MAPCONS")
    ring.type(1, "\n")
    ring.wait_until_open(1, False)
    program = Program(ring)
    program.do("map MAPCONS", f"poke 0 {cells('secret')}")
    assert ring.lines(1)[0] == "secret"
    assert spy.ask("peek 0 12") == cells("      ")


def test_the_manuals_demo_draws_and_survives_switching(ring):
    source = ring.directory / "demo.c"
    source.write_text(
        re.findall(r"```c\n(.*?)```", (ROOT / "docs/graphics.md").read_text(), re.S)[0]
    )
    ring.write(1, "text")
    job = ring.start(1, ring.client(source), options=["--shim"])
    for size, corner in (((320, 200), BLACK), ((640, 480), (255, 255, 255))):

        def finished(size=size):
            picture = ring.screenshot(1)
            return picture.size == size and picture.getpixel((size[0] - 1, size[1] - 1)) != BLACK

        wait_until(finished, "the drawing")
        drawn = ring.screenshot(1)
        assert len(drawn.getcolors()) >= 16
        assert corner in (drawn.getpixel((0, 0)), drawn.getpixel((size[0] - 1, size[1] - 1)))
        ring.switch(2)
        ring.switch(1)
        assert ring.screenshot(1) == drawn
        ring.key("enter")
    job.wait()
    assert ring.lines(1)[0] == "text"
