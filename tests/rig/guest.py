"""Debian in QEMU, driven from outside as a person at the machine would drive it."""

import shlex
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from PIL import Image

from rig import keys, sound
from rig.build import compile_client
from rig.console import Console, Job, Result, Word
from rig.qemu import Machine
from rig.waiting import wait_until

PASSWORD = "secret"
WAV_HEADER = 44


class GuestJob(Job):
    def __init__(self, machine: Machine, command: list[str], input: bytes, user: str | None):
        self._machine, self._command = machine, shlex.join(command)
        self.pid, _ = machine.ask("spawn", input, command=command, user=user)
        self._output = b""
        self._result: Result | None = None

    def poll(self, timeout: float = 0) -> Result | None:
        if self._result is None:
            status, (self._output, errors) = self._machine.ask(
                "poll", pid=self.pid, timeout=timeout
            )
            if status is not None:
                self._result = Result(self._command, status, self._output, errors)
        return self._result

    def output(self) -> str:
        self.poll()
        return self._output.decode(errors="replace")

    def signal(self, number: int) -> None:
        if self._result is None:
            self._machine.ask("signal", pid=self.pid, number=number)


class Guest(Console):
    """Commands run as root unless a user is named: alice (who may sudo) or bob."""

    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self._clients: dict[Path, str] = {}
        self._sound_from = WAV_HEADER
        self._usb_keyboard = False

    def spawn(self, *command: Word, input: bytes = b"", user: str | None = None) -> Job:
        return GuestJob(self.machine, [str(word) for word in command], input, user)

    def put(self, path: str, content: bytes | str | Path, mode: int = 0o644) -> str:
        """Writes a file, from bytes, text or a file of the host."""
        if isinstance(content, Path):
            return self.put(path, content.read_bytes(), content.stat().st_mode & 0o777)
        data = content.encode() if isinstance(content, str) else content
        self.machine.ask("put", data, path=path, mode=mode)
        return path

    def get(self, path: str) -> bytes:
        return self.machine.ask("get", path=path)[1][0]

    def client(
        self, source: str | Path, dialect: str = "sco", bits: int = 64, flags: Sequence[str] = ()
    ) -> str:
        program = compile_client(source, dialect, bits, flags)
        if program not in self._clients:
            self._clients[program] = self.put(f"/opt/{program.parent.name}/{program.name}", program)
        return self._clients[program]

    def log(self) -> str:
        return self.sh("journalctl --output short-monotonic --unit 'vtring*'", check=False).stdout

    def configure(self, text: str) -> None:
        """Starts the service afresh on kernel VT 8, with this as the rest of its configuration."""
        self.stop_service()
        self.put("/etc/vtring.toml", f"tty = 8\n{text}\n")
        self.sh("systemctl start vtring")

    def stop_service(self) -> None:
        """Returns when the logins have ended too."""
        self.sh("[ ! -e /run/vtring ] || systemctl stop vtring-guard")

    def log_in(self, screen: int, user: str = "alice") -> None:
        """Switches to a screen and logs in on the keyboard, as far as the shell's prompt."""
        self.switch(screen)
        self.wait_for_prompt(screen, "login:")
        self.send_text(f"{user}\n")
        self.wait_for_prompt(screen, "Password:")
        self.send_text(f"{PASSWORD}\n")
        self.wait_for_text(screen, f"{user}@guest:")

    def kernel_vt(self) -> int:
        """The number of the kernel VT in view."""
        return int(self.get("/sys/class/tty/tty0/active").removeprefix(b"tty"))

    def kernel_text(self, vt: int) -> str:
        """A kernel VT's characters, without line ends."""
        return self.get(f"/dev/vcs{vt}").decode("latin-1")

    def send_keys(self, *chords: str) -> None:
        """Presses and releases chords of QEMU's key names, such as `alt+f2`, on the keyboard."""
        for chord in chords:
            codes = keys.codes(chord)
            self._keys([(code, True) for code in codes] + [(code, False) for code in codes[::-1]])

    def send_text(self, text: str) -> None:
        self.send_keys(*(keys.CHORD_OF_CHARACTER[character] for character in text))

    def key_down(self, chord: str) -> None:
        self._keys([(code, True) for code in keys.codes(chord)])

    def key_up(self, chord: str) -> None:
        self._keys([(code, False) for code in keys.codes(chord)])

    def _keys(self, changes: list[tuple[str, bool]]) -> None:
        self._input(
            [
                ("key", {"down": down, "key": {"type": "qcode", "data": key}})
                for key, down in changes
            ]
        )

    def move_mouse(self, dx: int, dy: int) -> None:
        self._input([("rel", {"axis": "x", "value": dx}), ("rel", {"axis": "y", "value": dy})])

    def mouse_button(self, button: str, down: bool) -> None:
        """`left`, `middle` or `right`."""
        self._input([("btn", {"button": button, "down": down})])

    def _input(self, events: list[tuple[str, dict[str, Any]]]) -> None:
        """QEMU drops what overflows a device's few bytes of queue, so this waits for the guest."""
        self.machine.qmp("input-send-event", events=[{"type": t, "data": d} for t, d in events])
        time.sleep(0.02 * len(events) if self._usb_keyboard else 0.005)
        wait_until(lambda: not self.read_port(0x64) & 1, "the guest to read its keyboard")

    def read_port(self, port: int) -> int:
        """Reads an I/O port of the guest from outside."""
        answer = self.machine.qmp("human-monitor-command", command_line=f"i/b {port}")
        return int(answer.split()[-1], 16)

    def plug_usb_keyboard(self) -> None:
        """Keys go to it, and not to the PS/2 keyboard, until it is unplugged."""
        self.machine.qmp("device_add", driver="usb-kbd", id="usb-keyboard")
        self._usb_keyboard = True
        wait_until(self._has_usb_keyboard, "the guest to find the keyboard")

    def unplug_usb_keyboard(self) -> None:
        self.machine.qmp("device_del", id="usb-keyboard")
        self._usb_keyboard = False
        wait_until(lambda: not self._has_usb_keyboard(), "the guest to lose the keyboard")

    def _has_usb_keyboard(self) -> bool:
        devices = self.get("/proc/bus/input/devices").split(b"\n\n")
        return any(b"USB Keyboard" in device and b"event" in device for device in devices)

    def screendump(self, head: int = 0, device: str = "gpu") -> Image.Image:
        """What QEMU shows on a monitor."""
        file = self.machine.directory / "screen.ppm"
        self.machine.qmp("screendump", filename=str(file), device=device, head=head)
        with Image.open(file) as picture:
            return picture.convert("RGB")

    def pitches(self) -> list[float]:
        """The speaker's pitch in hertz every 40 ms since `forget_sound`, silences left out."""
        return sound.pitches(self.machine.recording.read_bytes()[self._sound_from :])

    def forget_sound(self) -> None:
        self._sound_from = max(self.machine.recording.stat().st_size // 2 * 2, WAV_HEADER)

    def wait_for_tone(self, hertz: float) -> None:
        """Up to 130 ms of sound may wait in QEMU's buffer, so the tone must be longer."""
        wait_until(
            lambda: any(abs(pitch / hertz - 1) < 0.02 for pitch in self.pitches()),
            lambda: f"{hertz} Hz among {sorted({round(pitch) for pitch in self.pitches()})}",
        )
