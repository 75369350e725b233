"""Fonts, by request and from files, as they show in screenshots."""

import errno
import gzip
import random
from pathlib import Path

import pytest

DEBIAN_FONTS = Path("/usr/share/consolefonts")
HIDE_CURSOR = "\033[=1;0C"


def debian_glyph(name, position):
    """From a PSF 1 file."""
    psf = gzip.decompress((DEBIAN_FONTS / f"{name}.psf.gz").read_bytes())
    return psf[4 + position * psf[3] :][: psf[3]]


def shown(ring, screen, count, height=16):
    """The first eight dots of the first cells of a screen 80 wide, a byte for each row."""
    picture = ring.screenshot(screen)
    width = picture.width // 80

    def row(col, y):
        return sum(any(picture.getpixel((col * width + x, y))) << (7 - x) for x in range(8))

    return [bytes(row(col, y) for y in range(height)) for col in range(count)]


def random_glyphs(count, height):
    chance = random.Random(height)
    return [chance.randbytes(height) for _ in range(count)]


def font_file(ring, glyphs, padding=0):
    file = ring.directory / "glyphs"
    file.write_bytes(b"".join(glyph.ljust(padding, b"\0") for glyph in glyphs))
    return file


def test_the_box_lines_are_the_vgas(ring):
    font = ring.capture(1, ring.client("sized_font"), "get", 16).output
    for position in range(0xB0, 0xDC):
        assert font[position * 16 :][:16] == debian_glyph("gr737-9x16", position), hex(position)


@pytest.mark.parametrize("dialect, bits", [("sco", 64), ("unixware", 32)])
@pytest.mark.parametrize("adapter, height", [("cga", 8), ("ega", 14), ("vga", 16)])
def test_a_sized_font_shows_reads_back_and_goes(ring, dialect, bits, adapter, height):
    client, glyphs = ring.client("sized_font", dialect, bits), random_glyphs(256, height)
    ring.set(1, dialect=dialect, adapter=adapter)
    ring.write(1, "A\xc4\xff" + HIDE_CURSOR)
    built_in = ring.capture(1, client, "get", height).output
    before = shown(ring, 1, 3, height)
    assert before == [built_in[at * height :][:height] for at in (0x41, 0xC4, 0xFF)]

    ring.run(1, client, "put", height, font_file(ring, glyphs))
    assert shown(ring, 1, 3, height) == [glyphs[0x41], glyphs[0xC4], glyphs[0xFF]]
    assert ring.capture(1, client, "get", height).output == b"".join(glyphs)

    ring.run(1, client, "restore", height)
    assert shown(ring, 1, 3, height) == before


def test_a_unixware_font_is_shared_by_all_screens_and_a_linux_font_is_not(ring):
    glyphs = random_glyphs(256, 16)
    ring.write(2, "A")
    before = shown(ring, 2, 1)
    ring.set(1, dialect="linux")
    ring.run(1, ring.client("linux_font", "linux"), "PIO_FONT", font_file(ring, glyphs, padding=32))
    assert shown(ring, 2, 1) == before
    ring.set(1, dialect="unixware")
    ring.run(1, ring.client("sized_font", "unixware"), "put", 16, font_file(ring, glyphs))
    assert shown(ring, 2, 1) == [glyphs[0x41]]


@pytest.mark.parametrize("bits", [32, 64])
def test_the_old_linux_requests(ring, bits):
    client = ring.client("linux_font", "linux", bits)
    ring.set(1, personality="linux", size="25x80")
    ring.write(1, "A\uf141\n".encode())
    before = shown(ring, 1, 1)

    glyphs = random_glyphs(256, 16)
    file = font_file(ring, glyphs, padding=32)
    ring.run(1, client, "PIO_FONT", file)
    assert shown(ring, 1, 1) == [glyphs[0x41]]
    assert ring.capture(1, client, "GIO_FONT").output == file.read_bytes()

    glyphs = random_glyphs(512, 12)
    file = font_file(ring, glyphs, padding=32)
    ring.run(1, client, "PIO_FONTX", file, 12)
    assert shown(ring, 1, 2, height=12) == [glyphs[0x41], glyphs[0x141]]
    assert ring.capture(1, client, "GIO_FONTX", 512).output == b"512 12\n" + file.read_bytes()
    assert ring.run(1, client, "GIO_FONTX", 256, check=False).returncode == errno.ENOMEM
    assert ring.run(1, client, "GIO_FONT", check=False).returncode == errno.EINVAL

    ring.run(1, client, "PIO_FONTRESET")
    assert shown(ring, 1, 1) == before


def test_a_font_file_keeps_box_lines_and_accents(ring):
    ring.set(1, code_page=850)
    ring.write(1, "\x84\xc4\n")
    ring.vtctl("font", "--screen", 1, DEBIAN_FONTS / "lat1u-16.psf.gz")
    a_umlaut, line = shown(ring, 1, 2)
    assert a_umlaut == debian_glyph("lat1u-16", 0xE4)
    assert set(line) == {0x00, 0xFF}


def test_a_bad_font_file_is_refused_with_its_cause(ring):
    ring.write(1, "A")
    before = ring.screenshot(1)
    packed = (DEBIAN_FONTS / "lat1u-16.psf.gz").read_bytes()
    file = ring.directory / "font.psf"
    for content, cause in [
        (b"STARTFONT 2.1\n", "not a PSF"),
        (gzip.decompress(packed)[:1000], "ends within its glyphs"),
        (packed[:1000], "gzip compression is damaged"),
        (packed + bytes(2 << 20), "larger than 512 KiB"),
    ]:
        file.write_bytes(content)
        result = ring.vtctl("font", "--screen", 1, file, check=False)
        assert result.returncode != 0 and cause in result.stderr
    assert ring.screenshot(1) == before
