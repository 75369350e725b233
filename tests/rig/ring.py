"""A private headless daemon."""

import contextlib
import os
import shlex
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from rig.build import Build, compile_client, scratch
from rig.console import Console, Job, Result, Word
from rig.waiting import wait_until


class LocalJob(Job):
    """Its output goes to files, which a process that it leaves behind cannot hold up."""

    def __init__(
        self, command: Sequence[Word], directory: Path, env: dict[str, str], input: bytes
    ) -> None:
        self._words = [str(word) for word in command]
        self._files = Path(tempfile.mkdtemp(dir=scratch()))
        (self._files / "in").write_bytes(input)
        with (
            open(self._files / "in", "rb") as stdin,
            open(self._files / "out", "wb") as stdout,
            open(self._files / "err", "wb") as stderr,
        ):
            self._process = subprocess.Popen(
                self._words,
                stdin=stdin,
                stdout=stdout,
                stderr=stderr,
                cwd=directory,
                env=env,
                start_new_session=True,
            )
        self.pid = self._process.pid

    def poll(self, timeout: float = 0) -> Result | None:
        try:
            status = self._process.wait(timeout)
        except subprocess.TimeoutExpired:
            return None
        output, errors = ((self._files / name).read_bytes() for name in ("out", "err"))
        return Result(shlex.join(self._words), status, output, errors)

    def output(self) -> str:
        return (self._files / "out").read_text(errors="replace")

    def errors(self) -> str:
        return (self._files / "err").read_text(errors="replace")

    def signal(self, number: int) -> None:
        if self._process.poll() is None:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self.pid, number)


class Ring(Console):
    """Commands run in `directory`, with the build first in PATH and VTRING_SOCKET set."""

    def __init__(
        self, build: Build, config: str | bytes | None = None, options: Sequence[Word] = ()
    ) -> None:
        self.build = build
        # A socket's path must be short, and other users must be able to reach it.
        self.directory = Path(tempfile.mkdtemp(dir=scratch()))
        self.directory.chmod(0o755)
        self.socket = self.directory / "control"
        self.config = self.directory / "vtring.toml"
        self.env = {
            **os.environ,
            "PATH": f"{build.directory}:{os.environ['PATH']}",
            "VTRING_SOCKET": str(self.socket),
            "LC_ALL": "C",
        }
        self._jobs: list[LocalJob] = []
        command: list[Word] = [build.vtringd, "--headless", "--socket", self.socket, *options]
        if config is not None:
            self.config.write_bytes(config.encode() if isinstance(config, str) else config)
            command += ["--config", self.config]
        self.daemon = LocalJob(command, self.directory, self.env, b"")
        wait_until(self._answers, "the daemon to listen")

    def _answers(self) -> bool:
        if self.daemon.poll():
            raise AssertionError(f"the daemon did not start:\n{self.log()}")
        return self.socket.exists() and self.vtctl("list", check=False).returncode == 0

    def spawn(self, *command: Word, input: bytes = b"", user: str | None = None) -> LocalJob:
        """Running as another `user` takes root."""
        env = self.env
        if user is not None:
            command = ("setpriv", f"--reuid={user}", "--regid=nogroup", "--clear-groups", *command)
            env = {**env, "PATH": f"{self._public_vtctl()}:{os.defpath}"}
        self._jobs.append(LocalJob(command, self.directory, env, input))
        return self._jobs[-1]

    def _public_vtctl(self) -> Path:
        """The checkout may lie where other users cannot go."""
        if not (scratch() / "vtctl").exists():
            shutil.copy(self.build.vtctl, scratch())
        return scratch()

    def client(
        self, source: str | Path, dialect: str = "sco", bits: int = 64, flags: Sequence[str] = ()
    ) -> str:
        return str(compile_client(source, dialect, bits, flags))

    def log(self) -> str:
        return self.daemon.errors()

    def close(self) -> None:
        """Ends every command and the daemon, which must exit cleanly and never have panicked."""
        self.daemon.signal(signal.SIGTERM)
        result = self.daemon.poll(timeout=20)
        for job in (self.daemon, *self._jobs):
            job.signal(signal.SIGKILL)
            job.poll(timeout=20)
        print(self.log(), end="")
        if result is None or result.returncode != 0 or "panicked" in result.stderr:
            raise AssertionError(f"the daemon did not end cleanly: {result}")
