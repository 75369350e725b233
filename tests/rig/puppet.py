"""A process on the ring's machine that makes one system call at a time for a test."""

import errno
import itertools
import os
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from rig import requests
from rig.console import Console, Job
from rig.guest import Guest
from rig.ring import Ring
from rig.waiting import wait_until

# Where a call's bytes lie in the puppet. Nothing is mapped just before it.
ARENA = 0x1000_0000

_serials = itertools.count()


@dataclass(frozen=True)
class Outcome:
    result: int
    error: str | None
    data: bytes


class Puppet:
    """It runs on `screen`, with the trap, or else away from any screen.

    Requests go to the descriptor `fd`, at first standard input, with the numbers of `dialect`.
    """

    def __init__(
        self,
        console: Console,
        screen: int | None = None,
        dialect: str = "sco",
        bits: int = 64,
        flags: Sequence[str] = (),
        user: str | None = None,
    ) -> None:
        self.console, self.dialect, self.bits, self.fd = console, dialect, bits, 0
        home = console.directory if isinstance(console, Ring) else Path("/run")
        self._directory = home / f"puppet{next(_serials)}"
        self._serial, self._signals = 0, list[int]()
        self._put("reply", b"-1\n")
        self._share_directory()
        command = [console.client("puppet", "linux", bits, flags), str(self._directory)]
        self.job: Job
        if screen is None:
            self.job = console.spawn(*command, user=user)
        else:
            console.set(screen, dialect=dialect)
            self.job = console.start(screen, *command, user=user)
        self.pid = self.finish().result

    def _share_directory(self) -> None:
        if isinstance(self.console, Guest):
            self.console.spawn("chmod", "777", self._directory).wait()

    def _put(self, name: str, data: bytes) -> None:
        if isinstance(self.console, Guest):
            self.console.put(str(self._directory / name), data)
        else:
            self._directory.mkdir(exist_ok=True)
            (self._directory / name).write_bytes(data)

    def _get(self, path: Path) -> bytes:
        return self.console.get(str(path)) if isinstance(self.console, Guest) else path.read_bytes()

    def _reply(self) -> tuple[list[int], bytes]:
        """The numbers of the reply to the latest command, if it has begun, and its bytes."""
        line, _, data = self._get(self._directory / "reply").partition(b"\n")
        fields = [int(field) for field in line.split()]
        return (fields if fields[0] == self._serial else []), data

    def begin(self, call: str, *arguments: int, data: bytes = b"") -> None:
        self._serial += 1
        words = [self._serial, call, *[*arguments, 0, 0, 0][:3]]
        self._put("command", " ".join(map(str, words)).encode() + b"\n" + data)

    def finish(self) -> Outcome:
        __tracebackhide__ = True

        def finished() -> Outcome | None:
            fields, data = self._reply()
            if len(fields) < 3:
                return None
            self._signals = fields[3:]
            return Outcome(fields[1], errno.errorcode.get(fields[2]), data)

        return wait_until(finished, lambda: f"call {self._serial} to end; {self.job.poll()}")

    def is_blocked(self) -> bool:
        """Whether the call that was begun is asleep even after the daemon has had its turn."""

        def asleep() -> bool:
            state = self._get(Path(f"/proc/{self.pid}/stat")).rpartition(b")")[2].split()[0]
            return state != b"R"

        wait_until(lambda: self._reply()[0] and asleep(), "the call to begin")
        self.console.status()
        wait_until(asleep, "the puppet to sleep")
        return len(self._reply()[0]) == 1

    def attempt(self, call: str, *arguments: int, data: bytes = b"") -> Outcome:
        self.begin(call, *arguments, data=data)
        return self.finish()

    def call(self, call: str, *arguments: int, data: bytes = b"") -> Outcome:
        __tracebackhide__ = True
        outcome = self.attempt(call, *arguments, data=data)
        assert outcome.error is None, f"{call}{arguments}: {outcome.error}"
        return outcome

    def begin_ioctl(self, request: str | int, argument: int | bytes = 0) -> None:
        """Bytes are passed by pointer."""
        number = requests.numbers(self.dialect)[request] if isinstance(request, str) else request
        if isinstance(argument, bytes):
            self.begin("ioctl", self.fd, number, ARENA, data=argument)
        else:
            self.begin("ioctl", self.fd, number, argument)

    def attempt_ioctl(self, request: str | int, argument: int | bytes = 0) -> Outcome:
        self.begin_ioctl(request, argument)
        outcome = self.finish()
        if isinstance(request, str) and outcome.error is None:
            requests.succeeded.add((self.dialect, request))
        return outcome

    def ioctl(self, request: str | int, argument: int | bytes = 0) -> Outcome:
        __tracebackhide__ = True
        outcome = self.attempt_ioctl(request, argument)
        assert outcome.error is None, f"{request}: {outcome.error}"
        return outcome

    def refusal(self, request: str | int, argument: int | bytes = 0) -> str | None:
        """The name of a request's errno, or None if it succeeds."""
        return self.attempt_ioctl(request, argument).error

    def get(self, request: str | int, layout: str, *given: int | bytes) -> tuple[int, ...]:
        """The fields, in `struct` notation, that a request leaves. It must write no further."""
        __tracebackhide__ = True
        size = struct.calcsize(f"<{layout}")
        before = struct.pack(f"<{layout}", *given) if given else b"\xee" * size
        after = self.ioctl(request, before + b"guard").data
        assert after[size:] == b"guard", f"{request} wrote beyond {size} bytes"
        return struct.unpack(f"<{layout}", after[:size])

    def attempt_open(self, path: str, flags: int = 0) -> Outcome:
        flags |= os.O_RDWR | os.O_NOCTTY
        return self.attempt("open", ARENA, flags, data=path.encode() + b"\0")

    def open(self, path: str, flags: int = 0) -> int:
        """Opens a file for reading and writing, and makes it `fd`."""
        __tracebackhide__ = True
        outcome = self.attempt_open(path, flags)
        assert outcome.error is None, f"{path}: {outcome.error}"
        self.fd = outcome.result
        return self.fd

    def close(self) -> None:
        self.call("close", self.fd)

    def write(self, data: bytes) -> None:
        assert self.call("write", self.fd, ARENA, len(data), data=data).result == len(data)

    def begin_read(self, size: int = 256) -> None:
        self.begin("read", self.fd, ARENA, size, data=bytes(size))

    def finish_read(self) -> bytes:
        outcome = self.finish()
        assert outcome.error is None, f"read: {outcome.error}"
        return outcome.data[: outcome.result]

    def read(self) -> bytes:
        self.begin_read()
        return self.finish_read()

    def read_exactly(self, size: int) -> bytes:
        data = b""
        while len(data) < size:
            data += self.read()
        return data

    def poll(self, events: int, milliseconds: int = 0) -> int:
        entry = struct.pack("<ihh", self.fd, events, 0)
        return int(
            struct.unpack("<ihh", self.call("poll", ARENA, 1, milliseconds, data=entry).data)[2]
        )

    def make_raw(self, minimum: int = 1, tenths: int = 0) -> None:
        """Turns off all processing of input, and sets VMIN and VTIME."""
        tcgets, tcsets, vtime, vmin = 0x5401, 0x5402, 17 + 5, 17 + 6
        termios = bytearray(self.ioctl(tcgets, bytes(36)).data)
        termios[0:4] = termios[12:16] = bytes(4)
        termios[vmin], termios[vtime] = minimum, tenths
        self.ioctl(tcsets, bytes(termios))

    def signals(self) -> list[int]:
        """Every signal that it has caught, in order."""
        self.call("getpid")
        return self._signals

    def wait_for_signals(self, *expected: int) -> None:
        __tracebackhide__ = True
        wait_until(lambda: len(self.signals()) >= len(expected), f"signals {expected}")
        assert self._signals == list(expected), f"caught {self._signals}, not {expected}"

    def kill(self, number: int) -> None:
        self.console.sh(f"kill -{number:d} {self.pid}")

    def exit(self) -> None:
        self.begin("exit")
        self.job.wait()
