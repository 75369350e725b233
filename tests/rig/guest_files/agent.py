"""Runs in the guest, and does what the rig asks over a virtio serial port.

A message either way is a line of JSON, then the byte strings whose lengths it gives as "sizes".
"""

import json
import os
import pwd
import select
import subprocess
import time
from pathlib import Path
from typing import Any, BinaryIO

PORT = Path("/dev/virtio-ports/rig")
ENV = {"PATH": "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin", "LC_ALL": "C"}

Reply = tuple[Any, list[bytes]]
jobs: dict[int, tuple["subprocess.Popen[bytes]", list[int]]] = {}


def spawn(data: bytes, command: list[str], user: str | None) -> Reply:
    account = pwd.getpwnam(user or "root")
    streams = [os.memfd_create(name) for name in ("stdin", "stdout", "stderr")]
    os.pwrite(streams[0], data, 0)
    if user:
        ids = [f"--reuid={account.pw_uid}", f"--regid={account.pw_gid}", "--init-groups"]
        command = ["setpriv", *ids, *command]
    process = subprocess.Popen(
        command,
        stdin=streams[0],
        stdout=streams[1],
        stderr=streams[2],
        cwd=account.pw_dir,
        env={**ENV, "HOME": account.pw_dir, "USER": account.pw_name},
        start_new_session=True,
    )
    os.close(streams[0])
    jobs[process.pid] = process, streams[1:]
    return process.pid, []


def poll(_: bytes, pid: int, timeout: float) -> Reply:
    """A job is forgotten once its status has been given."""
    process, streams = jobs[pid]
    pidfd = os.pidfd_open(pid)
    select.select([pidfd], [], [], timeout)
    os.close(pidfd)
    status = process.poll()
    output = [os.pread(stream, os.fstat(stream).st_size, 0) for stream in streams]
    if status is not None:
        for stream in jobs.pop(pid)[1]:
            os.close(stream)
    return status, output


def signal(_: bytes, pid: int, number: int) -> Reply:
    os.killpg(pid, number)
    return None, []


def put(data: bytes, path: str, mode: int) -> Reply:
    file = Path(path)
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_bytes(data)
    file.chmod(mode)
    return None, []


def get(_: bytes, path: str) -> Reply:
    return None, [Path(path).read_bytes()]


def set_clock(_: bytes, seconds: float) -> Reply:
    time.clock_settime(time.CLOCK_REALTIME, seconds)
    return None, []


def serve(reader: BinaryIO, writer: BinaryIO) -> None:
    while line := reader.readline():
        request = json.loads(line)
        data = reader.read(*request.pop("sizes"))
        try:
            value, blobs = globals()[request.pop("do")](data, **request)
            reply = {"value": value}
        except (OSError, KeyError) as error:
            reply, blobs = {"error": repr(error)}, []
        header = json.dumps({**reply, "sizes": [len(blob) for blob in blobs]})
        writer.write(b"".join([header.encode(), b"\n", *blobs]))
        writer.flush()


if __name__ == "__main__":
    port = os.open(PORT, os.O_RDWR)
    with open(port, "rb") as incoming, open(port, "wb", closefd=False) as outgoing:
        outgoing.write(b'{"value": "ready", "sizes": []}\n')
        outgoing.flush()
        while True:
            serve(incoming, outgoing)
            # The host has gone, as it does between saving the machine and restoring it.
            time.sleep(0.05)
