"""What the end-to-end tests stand on; docs/testing.md describes it."""

from rig.build import ROOT, Build
from rig.console import Console, Result
from rig.guest import Guest
from rig.ring import Ring
from rig.waiting import wait_until

__all__ = ["ROOT", "Build", "Console", "Guest", "Result", "Ring", "wait_until"]
