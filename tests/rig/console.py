"""What a test can do to a ring through vtctl, wherever the ring runs."""

import io
import json
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from PIL import Image

from rig.waiting import PATIENCE, wait_until

Word = str | int | Path


@dataclass(frozen=True)
class Result:
    """A finished command. A signal's number is given as a negative status."""

    command: str
    returncode: int
    output: bytes
    errors: bytes

    @property
    def stdout(self) -> str:
        return self.output.decode(errors="replace")

    @property
    def stderr(self) -> str:
        return self.errors.decode(errors="replace")

    def checked(self, check: bool = True) -> "Result":
        __tracebackhide__ = True
        if check and self.returncode != 0:
            raise AssertionError(
                f"{self.command}: status {self.returncode}\n{self.stdout}{self.stderr}"
            )
        return self


class Job(ABC):
    """A command in the background."""

    pid: int

    @abstractmethod
    def poll(self, timeout: float = 0) -> Result | None:
        """The result, if the command ends within `timeout` seconds."""

    @abstractmethod
    def output(self) -> str:
        """Its standard output so far."""

    @abstractmethod
    def signal(self, number: int) -> None:
        """Signals the command's process group."""

    def wait(self, check: bool = True, timeout: float = PATIENCE) -> Result:
        __tracebackhide__ = True
        result = self.poll(timeout)
        if result is None:
            raise AssertionError(f"still running after {timeout:g} s; its output:\n{self.output()}")
        return result.checked(check)

    def wait_for_output(self, text: str) -> None:
        wait_until(lambda: text in self.output(), lambda: f"{text!r} in:\n{self.output()}")


class Console(ABC):
    """Methods that take a screen take its number first."""

    @abstractmethod
    def spawn(self, *command: Word, input: bytes = b"", user: str | None = None) -> Job:
        """Starts a command on the ring's machine, away from any screen."""

    @abstractmethod
    def client(
        self, source: str | Path, dialect: str = "sco", bits: int = 64, flags: Sequence[str] = ()
    ) -> str:
        """Compiles a C client, and returns its path on the ring's machine."""

    def sh(
        self,
        script: str,
        check: bool = True,
        input: bytes = b"",
        user: str | None = None,
        timeout: float = PATIENCE,
    ) -> Result:
        """Runs a shell script on the ring's machine."""
        __tracebackhide__ = True
        return self.spawn("sh", "-c", script, input=input, user=user).wait(check, timeout)

    def vtctl(
        self, *arguments: Word, check: bool = True, input: bytes = b"", user: str | None = None
    ) -> Result:
        __tracebackhide__ = True
        return self.spawn("vtctl", *arguments, input=input, user=user).wait(check)

    def start(
        self, screen: int, *command: Word, options: Sequence[str] = (), user: str | None = None
    ) -> Job:
        """Starts a command on a screen. `options` are for `vtctl run`."""
        return self.spawn("vtctl", "run", "--screen", screen, *options, "--", *command, user=user)

    def run(
        self, screen: int, *command: Word, check: bool = True, options: Sequence[str] = ()
    ) -> Result:
        """Runs a command on a screen to its end. Its output goes to the screen."""
        __tracebackhide__ = True
        result = self.start(screen, *command, options=options).wait(check=False)
        if check and result.returncode != 0:
            print(f"screen {screen}:\n{self.text(screen)}")
        return result.checked(check)

    def capture(
        self, screen: int, *command: Word, check: bool = True, options: Sequence[str] = ()
    ) -> Result:
        """As `run`, but only standard input is the screen: the output is returned."""
        __tracebackhide__ = True
        script = """
            screen=$1 options=$2; shift 2; kept=$(mktemp -d)
            vtctl run --screen $screen $options -- \
                sh -c 'exec "$@" >"$0/out" 2>"$0/err"' "$kept" "$@"
            status=$?; cat "$kept/out"; cat "$kept/err" >&2; rm -r "$kept"; exit $status"""
        return self.spawn("sh", "-c", script, "sh", screen, " ".join(options), *command).wait(check)

    def write(self, screen: int, data: bytes | str) -> None:
        """Writes to a screen as a program would, through the line discipline."""
        raw = data.encode("latin-1") if isinstance(data, str) else data
        script = (
            'file=$(mktemp) && cat >"$file" && vtctl run --screen $0 -- cat "$file" && rm "$file"'
        )
        self.spawn("sh", "-c", script, screen, input=raw).wait()

    def set(self, screen: int, **settings: Word | bool) -> None:
        words = {key: str(v).lower() if isinstance(v, bool) else v for key, v in settings.items()}
        self.vtctl("set", "--screen", screen, *(f"{key}={word}" for key, word in words.items()))

    def switch(self, target: int | str) -> None:
        self.vtctl("switch", target)

    def key(self, *chords: str) -> None:
        self.vtctl("key", *chords)

    def type(self, screen: int, text: str) -> None:
        self.vtctl("type", "--screen", screen, "--", text)

    def status(self) -> Any:
        """What `vtctl list --json` gives."""
        return json.loads(self.vtctl("list", "--json").stdout)

    def active(self) -> int:
        return int(self.status()["active"])

    def dump(self, screen: int) -> Any:
        return json.loads(self.vtctl("dump", "--screen", screen, "--json").stdout)

    def text(self, screen: int) -> str:
        return self.vtctl("dump", "--screen", screen).stdout

    def lines(self, screen: int) -> list[str]:
        return list(self.dump(screen)["lines"])

    def screenshot(self, screen: int) -> Image.Image:
        script = """
            file=$(mktemp --suffix .png) && vtctl screenshot --screen $0 "$file" >&2 &&
            cat "$file" && rm "$file" """
        png = self.spawn("sh", "-c", script, screen).wait().output
        return Image.open(io.BytesIO(png)).convert("RGB")

    def wait_for_text(self, screen: int, text: str, timeout: float = PATIENCE) -> None:
        __tracebackhide__ = True
        wait_until(
            lambda: text in self.text(screen),
            lambda: f"{text!r} on screen {screen}:\n{self.text(screen).rstrip()}",
            timeout,
        )

    def wait_for_prompt(self, screen: int, prompt: str) -> None:
        """Waits until the screen's text ends with `prompt`, so an earlier one does not count."""
        __tracebackhide__ = True
        wait_until(
            lambda: self.text(screen).rstrip().endswith(prompt),
            lambda: f"{prompt!r} at the end of screen {screen}:\n{self.text(screen).rstrip()}",
        )

    def wait_for_active(self, screen: int) -> None:
        __tracebackhide__ = True
        wait_until(lambda: self.active() == screen, lambda: f"screen {screen}, not {self.active()}")

    def wait_until_open(self, screen: int, is_open: bool = True) -> None:
        __tracebackhide__ = True
        wait_until(
            lambda: self.status()["screens"][screen - 1]["open"] == is_open,
            f"screen {screen} to be {'open' if is_open else 'closed'}",
        )
