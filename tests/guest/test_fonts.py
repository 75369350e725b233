"""Fonts and colour maps on QEMU's monitor, with the kernel's own console as the oracle."""

import shlex

from rig import wait_until

SCREEN = 7
ORACLE_VT, BYSTANDER_VT = 10, 11
GREY, BLACK = (0xAA, 0xAA, 0xAA), (0, 0, 0)
CLEAR = r"printf '\033[H\033[2J\033[?25l'"


def on_kernel_vt(guest, script):
    """What the kernel's console makes of a script."""
    script = shlex.quote(f"unicode_start; {script}")
    guest.sh(f"chvt {ORACLE_VT} && openvt --console {ORACLE_VT} --force --wait -- sh -ec {script}")
    # The kernel copies its drawing to the card a moment later.
    pictures = [guest.screendump()]

    def settled():
        guest.sh("sync")
        pictures.append(guest.screendump())
        return pictures[-1].getbbox() and pictures[-3:] == [pictures[-1]] * 3

    wait_until(settled, "the kernel's picture to settle")
    guest.sh("chvt 8")
    return pictures[-1]


def kernel_settings(guest):
    """Of the VT under vtring, and of another."""
    fonts = "".join(
        f"setfont -C /dev/tty{vt} -O /tmp/font; cat /tmp/font;" for vt in (1, BYSTANDER_VT)
    )
    return guest.sh(f"{fonts} cat /sys/module/vt/parameters/default_[rgb][erl][dnu]").output


def linux_screen(guest):
    guest.set(SCREEN, personality="linux", size="fill")
    guest.switch(SCREEN)


def test_a_font_loaded_through_a_node_shows_on_the_monitor(guest):
    # The upper left quarter of an A is lit, and nothing else.
    glyphs = bytes(0x41 * 16) + b"\xf0" * 8 + bytes(8) + bytes(0xBE * 16)
    guest.switch(SCREEN)
    guest.write(SCREEN, "A\n")
    client, file = guest.client("sized_font", "sco", 32), guest.put("/tmp/glyphs", glyphs)
    guest.sh(f"{client} put 16 {file} </dev/tty0{SCREEN}")

    def quarters():
        # The first cell of 25x80 on 1280x800 is 13x32, and 120 from the left.
        picture = guest.screendump()
        return [picture.getpixel((120 + x, y)) for y in (1, 30) for x in (1, 11)]

    wait_until(lambda: quarters() == [GREY, BLACK, BLACK, BLACK], "the loaded glyph")


def test_setfont_and_showconsolefont_draw_what_the_kernel_draws(guest):
    linux_screen(guest)
    untouched = kernel_settings(guest)
    # PSF 1 with 256 glyphs, and with 512; PSF 2, wider than a byte.
    for font, grid in [
        ("Lat2-Terminus16", (50, 160)),
        ("LatArCyrHeb-14", (57, 160)),
        ("Lat15-Terminus32x16", (25, 80)),
    ]:
        script = f"setfont {font}; {CLEAR}; showconsolefont"
        expected = on_kernel_vt(guest, script)
        guest.run(SCREEN, "sh", "-ec", script)
        dump = guest.dump(SCREEN)
        assert (dump["rows"], dump["cols"]) == grid
        # The kernel leaves spare pixels below the grid, and we share them out above and below.
        drawn = expected.crop(expected.getbbox())
        wait_until(
            lambda drawn=drawn: (ours := guest.screendump()).crop(ours.getbbox()) == drawn,
            f"the kernel's picture of {font}",
        )
        guest.run(SCREEN, "setfont", "-O", "/tmp/ours")
        guest.sh(f"chvt {ORACLE_VT}; setfont -C /dev/tty{ORACLE_VT} -O /tmp/kernels; chvt 8")
        assert guest.get("/tmp/ours") == guest.get("/tmp/kernels")
    assert kernel_settings(guest) == untouched


def test_setvtrgb_colours_our_screen_alone(guest):
    linux_screen(guest)
    untouched = kernel_settings(guest)
    colours = [(index * 16, 255 - index * 16, index * 7) for index in range(16)]
    lines = (",".join(str(colour[channel]) for colour in colours) for channel in range(3))
    guest.run(SCREEN, "setvtrgb", guest.put("/tmp/colours", "".join(f"{x}\n" for x in lines)))
    blocks = "".join(f"\033[{30 + index % 8 + index // 8 * 60}m█" for index in range(16))
    guest.write(SCREEN, f"\033[H{blocks}\n".encode())

    def top_row():
        picture = guest.screendump()
        return [picture.getpixel((index * 8 + 4, 8)) for index in range(16)]

    wait_until(lambda: top_row() == colours, lambda: f"{colours}, not {top_row()}")
    assert kernel_settings(guest) == untouched
