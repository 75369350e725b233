"""Reading QEMU's picture of a monitor, with no help from the daemon."""

from PIL import Image

from rig.guest import Guest
from rig.waiting import wait_until

Rgb = tuple[int, int, int]

# The VGA's first eight colours, in ANSI order.
BLACK, RED, GREEN, BROWN, BLUE, MAGENTA, CYAN, GREY = COLOURS = (
    (0, 0, 0),
    (170, 0, 0),
    (0, 170, 0),
    (170, 85, 0),
    (0, 0, 170),
    (170, 0, 170),
    (0, 170, 170),
    (170, 170, 170),
)
# Four quarters of a 25x80 grid, in red, green, blue and grey, which tell any two channels apart.
TEST_CARD = "".join(
    f"\033[{row};1H\033[{left}m{'':40}\033[{right}m{'':39}"
    for rows, left, right in ((range(1, 13), 41, 42), (range(13, 26), 44, 47))
    for row in rows
)


def cell_colour(picture: Image.Image, row: int, column: int) -> Rgb:
    """The commonest colour in a cell of a 25x80 grid, centred at 4:3. Both count from 0."""
    height = min(picture.height, picture.width * 3 / 4)
    width = height * 4 / 3
    x = (picture.width - width) / 2 + width * column / 80
    y = (picture.height - height) / 2 + height * row / 25
    return commonest(
        picture.crop((round(x), round(y), round(x + width / 80), round(y + height / 25)))
    )


def commonest(picture: Image.Image) -> Rgb:
    _, colour = max(picture.getcolors(picture.width * picture.height) or [])
    assert isinstance(colour, tuple)
    return colour[0], colour[1], colour[2]


def shows_test_card(picture: Image.Image, tolerance: int = 0) -> bool:
    """Looks just inside each corner, and round the middle, of the grid."""
    quarters = {
        RED: [(2, 2), (10, 38)],
        GREEN: [(2, 76), (10, 41)],
        BLUE: [(22, 2), (13, 38)],
        GREY: [(22, 76), (13, 41)],
    }
    return all(
        abs(found - wanted) <= tolerance
        for colour, cells in quarters.items()
        for cell in cells
        for found, wanted in zip(cell_colour(picture, *cell), colour, strict=True)
    )


def show_test_card(guest: Guest, screen: int = 9) -> None:
    guest.write(screen, TEST_CARD)
    guest.switch(screen)


def wait_for_test_card(guest: Guest, head: int = 0) -> None:
    __tracebackhide__ = True
    wait_until(lambda: shows_test_card(guest.screendump(head)), f"the test card on monitor {head}")


def wait_for_colour(guest: Guest, colour: Rgb, head: int = 0) -> None:
    """Waits until most of the monitor has this colour."""
    __tracebackhide__ = True
    wait_until(
        lambda: commonest(guest.screendump(head)) == colour,
        lambda: f"a monitor of {colour}, not {commonest(guest.screendump(head))}",
    )
