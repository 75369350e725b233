"""Pitches in a recording of the speaker."""

import array
import itertools

from rig.qemu import SAMPLE_RATE

WINDOW = SAMPLE_RATE // 25


def pitches(recording: bytes) -> list[float]:
    """The pitch in hertz of every 40 ms that is not silent, from 16-bit samples."""
    samples = array.array("h", recording[: len(recording) // 2 * 2])
    found = []
    for start in range(0, len(samples) - WINDOW + 1, WINDOW):
        pairs = itertools.pairwise(samples[start : start + WINDOW])
        rises = [at for at, (before, after) in enumerate(pairs) if before <= 0 < after]
        if len(rises) > 2:
            found.append(SAMPLE_RATE * (len(rises) - 1) / (rises[-1] - rises[0]))
    return found
