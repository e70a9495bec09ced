"""A process together with those that it starts, such as the MILP's solver."""

import re
import sys
from contextlib import suppress
from pathlib import Path
from time import monotonic

import psutil

LISTING_SECONDS = 0.5  # Finding children means reading every process of the machine.


class ProcessTree:
    def __init__(self, pid: int) -> None:
        self._members: list[psutil.Process] = []
        with suppress(psutil.Error):
            self._members.append(psutil.Process(pid))
        self._listed = monotonic()
        self.peak_bytes = 0

    def measure(self, afresh: bool = False) -> None:
        if afresh or monotonic() - self._listed > LISTING_SECONDS:
            self._list()
        self.peak_bytes = max(self.peak_bytes, sum(map(_peak_bytes, self._members)))

    def kill(self) -> None:
        self._list()
        for member in self._members:
            with suppress(psutil.Error):
                member.kill()

    def _list(self) -> None:
        """Those seen before stay: the children of a process that has crashed are no longer listed."""
        self._listed = monotonic()
        for first in self._members[:1]:
            with suppress(psutil.Error):
                self._members += [new for new in first.children(recursive=True) if new not in self._members]


def _peak_bytes(process: psutil.Process) -> int:
    """Linux and Windows keep a high-water mark. Elsewhere this is the present size, so it is polled."""
    with suppress(OSError, psutil.Error):
        if sys.platform == "linux":
            mark = re.search(rb"VmHWM:\s*(\d+) kB", Path(f"/proc/{process.pid}/status").read_bytes())
            if mark:
                return int(mark[1]) * 1024
        memory = process.memory_info()
        return int(getattr(memory, "peak_wset", memory.rss))
    return 0
