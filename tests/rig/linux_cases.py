"""Linux's requests, valid and invalid, as one script that any console can be put through.

It runs on VT 10, which is showing; 11 is unused. What it reads it has set first, unless the
kernel's default is ours too.
"""

import struct
from collections.abc import Callable
from signal import SIGKILL, SIGUSR1, SIGUSR2, SIGWINCH

from rig.puppet import ARENA, Puppet
from rig.structs import POINTED, VT_AUTO, VT_PROCESS, ints, pointing, selection, shorts, vt_mode

VT = 10
UNTOUCHED = b"\xee"
KD_FONT_OP_SET, KD_FONT_OP_GET, KD_FONT_OP_SET_DEFAULT = 0, 1, 2

# A result or an errno's name, and the bytes that the argument pointed to afterwards.
Observation = tuple[int | str, bytes]


class Script:
    def __init__(self, puppet: Puppet) -> None:
        self.puppet = puppet
        self.seen: dict[str, Observation] = {}

    def __call__(
        self,
        request: str,
        argument: int | bytes = 0,
        note: str = "",
        view: Callable[[bytes], bytes] = bytes,
    ) -> None:
        """Makes a request. `view` keeps what should not depend on the machine."""
        outcome = self.puppet.attempt_ioctl(request, argument)
        note = note or (hex(argument) if isinstance(argument, int) else "")
        self.record(f"{request} {note}", (outcome.error or outcome.result, view(outcome.data)))

    def get(self, request: str, size: int, note: str = "") -> None:
        self(request, UNTOUCHED * (size + 4), note)

    def record(self, label: str, observation: Observation) -> None:
        label = label.strip()
        while label in self.seen:
            label += " again"
        self.seen[label] = observation


def keyboard_state(ask: Script) -> None:
    ask.get("KDGKBTYPE", 1)
    for setter, getter, size, values in [
        ("KDSKBLED", "KDGKBLED", 1, [0x24, 0x08, 0x80, 0]),
        ("KDSKBMODE", "KDGKBMODE", 4, [0, 2, 4, 5, 1, 3]),
        ("KDSKBMETA", "KDGKBMETA", 4, [3, 0, 5, 4]),
    ]:
        for value in values:
            ask(setter, value)
            ask.get(getter, size, f"after {value:#x}")
    for lights in (5, 8):
        ask("KDSETLED", lights)
        ask.get("KDGETLED", 1, f"after {lights}")
    for delay, period in [(500, 100), (0, -1), (250, 33)]:
        ask("KDKBDREP", struct.pack("<ii", delay, period), f"{delay} {period}")
    for number in (0, SIGKILL, 65, SIGUSR1):
        ask("KDSIGACCEPT", number)


def key_tables(ask: Script) -> None:
    def entry(table: int, key: int, value: int = 0xEEEE) -> bytes:
        return struct.pack("<BBH", table, key, value)

    for table, key in [(0, 30), (1, 30), (4, 30), (0, 59), (0, 28), (0, 255), (200, 0), (200, 30)]:
        ask("KDGKBENT", entry(table, key), f"{table} {key}")
    for table, key, value in [
        (0, 30, 0x0B7A),
        (0, 30, 0x02FF),
        (0, 30, 0xD0AC),
        (200, 30, 0x0061),
        (200, 0, 0x027F),
        (0, 0, 0x0061),
    ]:
        ask("KDSKBENT", entry(table, key, value), f"{table} {key} {value:#x}")
        ask("KDGKBENT", entry(table, key), f"after {table} {key} {value:#x}")
    ask("KDSKBMODE", 1)
    ask("KDGKBENT", entry(0, 30), "a Unicode entry outside Unicode mode")
    ask("KDSKBENT", entry(0, 30, 0xD0AC), "a Unicode entry outside Unicode mode")
    ask("KDSKBMODE", 3)

    for function in (0, 20, 255):
        ask("KDGKBSENT", bytes([function]) + UNTOUCHED * 512, f"{function}")
    for text in (b"", b"hello", b"x" * 511, b"x" * 512):
        ask("KDSKBSENT", b"\5" + text + b"\0", f"{len(text)} bytes")
        ask("KDGKBSENT", b"\5" + UNTOUCHED * 516, f"after {len(text)} bytes")

    ask("KDSKBDIACR", ints(2) + b"`a\xe0'e\xe9")
    ask.get("KDGKBDIACR", 10)
    ask.get("KDGKBDIACRUC", 28)
    ask("KDSKBDIACRUC", ints(1, ord("^"), ord("c"), 0x109))
    ask.get("KDGKBDIACR", 7, "beyond Latin-1")
    ask.get("KDGKBDIACRUC", 16, "beyond Latin-1")
    for count in (255, 256, 0):
        ask("KDSKBDIACRUC", ints(count, *range(1, 769)), f"{count} entries")
        ask.get("KDGKBDIACRUC", 3072, f"after {count} entries")

    for scan_code in (0x1E, 0xC8, 0x7FFF):
        ask("KDGETKEYCODE", ints(scan_code, 0), f"{scan_code:#x}")
    for scan_code, key in [(0x70, 120), (0x70, 0x7FFF), (0x7FFF, 120)]:
        ask("KDSETKEYCODE", ints(scan_code, key), f"{scan_code:#x} {key}")
    ask("KDGETKEYCODE", ints(0x70, 0), "0x70")


def switching(ask: Script) -> None:
    def known_bits(state: bytes) -> bytes:
        return state[:4] + shorts(int.from_bytes(state[4:6], "little") & (3 << VT | 1))

    ask("VT_GETSTATE", UNTOUCHED * 6, view=known_bits)
    ask("VT_OPENQRY", UNTOUCHED * 8, view=lambda data: data[1:])
    ask.get("VT_GETMODE", 8)
    ask("VT_RELDISP", 2, "in automatic mode")
    for mode in (
        vt_mode(2),
        vt_mode(VT_PROCESS, 99, -1, 5, 1),
        vt_mode(VT_PROCESS, SIGUSR1, SIGUSR2),
    ):
        ask("VT_SETMODE", mode, mode.hex())
        ask.get("VT_GETMODE", 8, f"after {mode.hex()}")
    for answer in (0, 1, 2):
        ask("VT_RELDISP", answer)
    ask("VT_SETMODE", vt_mode(VT_AUTO))
    for request in ("VT_ACTIVATE", "VT_WAITACTIVE"):
        for number in (0, 64, VT):
            ask(request, number)
    for number in (VT, VT + 1, 30, 64):
        ask("VT_DISALLOCATE", number)
    for number in (0, 64):
        ask("VT_SETACTIVATE", ints(number) + vt_mode(VT_AUTO), f"{number}")
    ask("VT_WAITEVENT", ints(0x10, *[0] * 6))
    ask("VT_SENDSIG", shorts(0, SIGUSR1, 0))
    ask("VT_LOCKSWITCH")
    ask("VT_UNLOCKSWITCH")
    for display in (1, 2, 4, 3, 0):
        ask("KDSETMODE", display)
        ask.get("KDGETMODE", 4, f"after {display}")


def sizes(ask: Script) -> None:
    for request, fields in [
        ("VT_RESIZE", (25, 80, 0)),
        ("VT_RESIZE", (0, 90, 0)),
        ("VT_RESIZE", (40000, 40000, 0)),
        ("VT_RESIZEX", (0, 0, 480, 16, 640, 8)),
        ("VT_RESIZEX", (25, 80, 480, 16, 0, 0)),
        ("VT_RESIZEX", (0, 0, 330, 33, 0, 0)),
        ("VT_RESIZE", (25, 80, 0)),
    ]:
        ask(request, shorts(*fields), f"{fields}")
        ask.record(f"{request} {fields} leaves", (0, ask.puppet.ioctl(0x5413, bytes(8)).data[:4]))


def maps(ask: Script) -> None:
    ask.get("GIO_CMAP", 48)
    ask("PIO_CMAP", bytes(range(48)))
    ask.get("GIO_CMAP", 48, "as set")
    ask.get("GIO_SCRNMAP", 256)
    ask.get("GIO_UNISCRNMAP", 512)
    ask("PIO_SCRNMAP", bytes(range(255, -1, -1)))
    ask.get("GIO_SCRNMAP", 256, "as set")
    ask.get("GIO_UNISCRNMAP", 512, "after PIO_SCRNMAP")

    bits, pairs = ask.puppet.bits, shorts(0x41, 1, 0x3A3, 200, 0x20AC, 2)
    ask("PIO_UNIMAPCLR", shorts(0, 0, 0))
    ask("GIO_UNIMAP", pointing(bits, shorts(2), UNTOUCHED * 8), "when clear")
    ask("PIO_UNIMAP", pointing(bits, shorts(3), pairs))
    ask("PIO_UNIMAP", pointing(bits, shorts(0), b""), "of nothing")
    for room in (0, 2, 3, 4):
        ask("GIO_UNIMAP", pointing(bits, shorts(room), UNTOUCHED * 16), f"with room for {room}")
    ask("PIO_UNISCRNMAP", shorts(0x3A3, 0x4E00, *range(0xF002, 0xF100)))
    ask.get("GIO_UNISCRNMAP", 512, "as set")
    ask.get("GIO_SCRNMAP", 256, "after PIO_UNISCRNMAP")


def fonts(ask: Script) -> None:
    def operation(op: int, width: int, height: int, count: int, data: bytes = b"") -> None:
        fields = ints(op, 0, width, height, count)
        argument = pointing(ask.puppet.bits, fields, data) if data else fields + bytes(12)
        ask("KDFONTOP", argument, f"{op} {width}x{height} {count}{'' if data else ' null'}")

    for width, height, count in [(8, 14, 256), (12, 22, 512)]:
        row = (width + 7) // 8
        rows = (bytes([(n + y) % 255 + 1, 0xF0][:row]) for n in range(count) for y in range(32))
        data = b"".join(bits if at % 32 < height else bytes(row) for at, bits in enumerate(rows))
        operation(KD_FONT_OP_SET, width, height, count, data)
        operation(KD_FONT_OP_GET, 32, 32, 512, UNTOUCHED * (len(data) + 4))
        ask.get("VT_GETHIFONTMASK", 2, f"with {count} glyphs")
    operation(KD_FONT_OP_GET, 32, 32, 0)
    for too_small in [(8, 32, 512), (32, 16, 512), (32, 32, 256)]:
        operation(KD_FONT_OP_GET, *too_small, UNTOUCHED * 16)
    for impossible in [
        (0, 16, 256),
        (33, 16, 256),
        (8, 0, 256),
        (8, 33, 256),
        (8, 16, 513),
        (8, 16, 100),
    ]:
        operation(KD_FONT_OP_SET, *impossible, bytes(8192))
    operation(KD_FONT_OP_SET, 8, 16, 256)
    for op in (3, 4, 5, 99):
        operation(op, 8, 16, 256)
    operation(KD_FONT_OP_SET_DEFAULT, 0, 0, 0, b"no such font\0")
    operation(KD_FONT_OP_SET_DEFAULT, 0, 0, 0, b"VGA8x16\0")
    ask("KDSETMODE", 1, "for a font")
    operation(KD_FONT_OP_GET, 32, 32, 1)
    ask("KDSETMODE", 0, "after a font")

    def nothing(_: bytes) -> bytes:
        return b""

    glyphs = (b"\xff" * 16 + bytes(16)) * 256
    for request in ("PIO_FONT", "GIO_FONT"):
        ask(request, glyphs, view=nothing)
    for request in ("PIO_FONTX", "GIO_FONTX"):
        ask(request, pointing(ask.puppet.bits, shorts(256, 16), glyphs), view=nothing)
    ask("PIO_FONTRESET")


def subcodes(ask: Script) -> None:
    for subcode in (0, 1, 4, 6, 7, 8, 9, 12, 14, 15, 4, 15, 16, 17, 99):
        ask("TIOCLINUX", bytes([subcode]) + UNTOUCHED * 3, f"{subcode}")
    for argument in (b"\x0a\1", b"\x0a\0", b"\x0b\3", b"\x11\0", b"\x0b\0", ints(13, 0)):
        ask("TIOCLINUX", argument, argument.hex())
    ask.puppet.make_raw(minimum=0, tenths=5)
    ask.puppet.write(b"\x1bcone two-2/x;three\r\n  four  \r\nfive")
    for start, end, mode in [
        ((2, 1), (6, 1), 0),
        ((6, 1), (2, 1), 0),
        ((6, 1), (6, 1), 1),
        ((13, 1), (4, 2), 0),
        ((3, 2), (3, 2), 2),
        ((1, 3), (999, 3), 0),
    ]:
        ask("TIOCLINUX", selection(start, end, mode), f"2 {start} {end} {mode}")
        ask("TIOCLINUX", b"\3", "3")
        ask.record(f"TIOCLINUX 3 after {start} {end} {mode}", (0, ask.puppet.read()))
    for mode in (3, 4, 5):
        ask("TIOCLINUX", selection((1, 1), (1, 1), mode), f"2 with mode {mode}")


def sound_and_ports(ask: Script) -> None:
    for request, value in [("KIOCSOUND", 1193), ("KIOCSOUND", 0), ("KDMKTONE", 10 << 16 | 1193)]:
        ask(request, value)
    for request in ("KDADDIO", "KDDELIO"):
        for port in (0x3B3, 0x3C0, 0x3E0):
            ask(request, port)
    for request in ("KDENABIO", "KDDISABIO", "KDMAPDISP", "KDUNMAPDISP"):
        ask(request)
    ask.record("an unknown request", (ask.puppet.refusal(0x4BEE) or 0, b""))


def bad_pointers(ask: Script) -> None:
    names = """KDGETLED KDGKBTYPE KDGETMODE KDGKBENT KDSKBENT KDGKBSENT KDSKBSENT KDGKBDIACR
        KDSKBDIACR KDGETKEYCODE KDKBDREP GIO_CMAP PIO_CMAP GIO_SCRNMAP PIO_UNISCRNMAP GIO_UNIMAP
        KDFONTOP TIOCLINUX VT_OPENQRY VT_GETMODE VT_SETMODE VT_GETSTATE VT_RESIZE VT_WAITEVENT"""
    for request in names.split():
        ask(request, ARENA - 2, "with a bad pointer")
    for op in (KD_FONT_OP_SET, KD_FONT_OP_GET):
        argument = bytearray(pointing(ask.puppet.bits, ints(op, 0, 8, 16, 256), b""))
        argument = argument.replace(ints(ARENA + POINTED), ints(8))
        ask("KDFONTOP", bytes(argument), f"{op} with a bad pointer inside", view=lambda _: b"")


def permissions(ask: Script, note: str) -> None:
    """For a caller without privilege."""
    bits = ask.puppet.bits
    arguments: dict[str, int | bytes] = {
        "KIOCSOUND": 0,
        "KDMKTONE": 0,
        "KDSETLED": 8,
        "KDSKBLED": 0,
        "KDSETMODE": 0,
        "KDSKBMODE": 3,
        "KDSKBMETA": 4,
        "KDGKBENT": shorts(30 << 8, 0),
        "KDSKBENT": shorts(30 << 8, 0x0B61),
        "KDSKBSENT": b"\5x\0",
        "KDSKBDIACR": ints(0),
        "KDSKBDIACRUC": ints(0),
        "KDGETKEYCODE": ints(0x1E, 0),
        "KDSETKEYCODE": ints(0x70, 120),
        "KDKBDREP": ints(0, 0),
        "KDSIGACCEPT": SIGWINCH,
        "PIO_CMAP": bytes(48),
        "PIO_SCRNMAP": bytes(256),
        "PIO_UNISCRNMAP": bytes(512),
        "PIO_UNIMAPCLR": bytes(6),
        "PIO_UNIMAP": pointing(bits, shorts(1), shorts(0x41, 1)),
        "GIO_UNIMAP": pointing(bits, shorts(999), b""),
        "KDFONTOP": pointing(bits, ints(KD_FONT_OP_SET, 0, 8, 16, 256), bytes(8192)),
        "TIOCLINUX": b"\6",
        "VT_GETSTATE": bytes(6),
        "VT_SETMODE": vt_mode(VT_AUTO),
        "VT_RELDISP": 2,
        "VT_ACTIVATE": VT,
        "VT_WAITACTIVE": VT,
        "VT_SETACTIVATE": ints(VT) + vt_mode(VT_AUTO),
        "VT_DISALLOCATE": VT + 1,
        "VT_RESIZE": shorts(0, 0, 0),
        "VT_UNLOCKSWITCH": 0,
    }
    for request, argument in arguments.items():
        ask(request, argument, note, view=lambda _: b"")


def run(puppet: Puppet, uid: int, is_controlling: bool) -> dict[str, Observation]:
    """The puppet starts as root, with the VT as its `fd`, and ends as `uid`."""
    ask = Script(puppet)
    parts = keyboard_state, key_tables, subcodes, switching, sizes, maps, fonts, sound_and_ports
    for part in (*parts, bad_pointers):
        part(ask)
    puppet.call("setuid", uid)
    permissions(ask, "by a user on it" if is_controlling else "by a user elsewhere")
    return ask.seen
