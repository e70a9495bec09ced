"""Replaces a set of files as one, whenever the process may end.

A list of the set is written first, then a draft beside each file. Once all drafts are on the disk, the list
is marked ready. The old files then all leave before a new one comes, so not even a kill can mix the two. The
first file leaves first and comes last: while it is there, the set is whole. Whoever finds a list that was
left behind finishes the swap if it was ready, and clears it away.
"""

import errno
import json
import logging
import os
import secrets
import shutil
import signal
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from cpsched.files.backups import back_up, remember, write_through

_PREFIX = ".cpsched-"
_SIGNALS = [number for number in signal.Signals if number.name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")]
_PATIENCE_SECONDS = 10


def swap_in(folder: Path, files: Mapping[str, bytes | None], source: str) -> None:
    """A file whose content is None is removed. After an OSError, the old files are still in place."""
    folder.mkdir(parents=True, exist_ok=True)
    with _turn_in(folder), _signals_held():
        _recover(folder)
        removed = [name for name, content in files.items() if content is None]
        swap = _Swap(folder, spare_name(folder).stem, list(files), removed, source)
        try:
            swap.draft(files)
            swap.finish(list(files))
        except BaseException:
            if not any(old.exists() for old in swap.olds.values()):  # Else it could not be undone.
                swap.clear()
            raise
        swap.clear()


def recover(folder: Path) -> None:
    """Before reading: wait for a swap that is under way, or finish one that was killed."""
    with suppress(OSError):
        if any(folder.glob(f"{_PREFIX}*.ready.tmp")):
            with _turn_in(folder), _signals_held():
                _recover(folder)


def spare_name(folder: Path) -> Path:
    return folder / f"{_PREFIX}{secrets.token_hex(6)}.tmp"


class _Swap:
    def __init__(self, folder: Path, stem: str, names: list[str], removed: list[str], source: str) -> None:
        self._folder, self._names, self._removed, self._source = folder, names, removed, source
        self._list, self._ready = folder / f"{stem}.list.tmp", folder / f"{stem}.ready.tmp"
        # A link stays a link, so a draft must be on the disk of the file that it leads to.
        self._targets = {name: Path(os.path.realpath(folder / name)) for name in names}
        self.drafts, self.olds = (
            {name: self._targets[name].parent / f"{stem}.{kind}{at}.tmp" for at, name in enumerate(names)}
            for kind in ("new", "old")
        )

    def draft(self, files: Mapping[str, bytes | None]) -> None:
        write_through(self._list, json.dumps([self._names, self._removed, self._source]).encode())
        for name, content in files.items():
            target, draft = self._targets[name], self.drafts[name]
            if os.path.lexists(target) and not target.is_file():
                raise OSError(errno.EEXIST, "it is not a file", str(target))
            if content is not None:
                write_through(draft, content)
                with suppress(OSError):  # There may be no old file, and not every drive keeps permissions.
                    shutil.copymode(target, draft)

    def finish(self, names: Sequence[str]) -> None:
        """Back up and replace these files, or else none of them."""
        back_up(self._folder, {name: self.drafts[name] for name in names}, self._source)
        coming = [name for name in reversed(names) if name not in self._removed]
        for name in coming:
            remember(self._targets[name], self.drafts[name], self._source)
        if not self._ready.exists():
            self._list.replace(self._ready)
        leaving = names if len(self._names) > 1 or self._removed else []  # A lone file needs only one step.
        moves = [(self._targets[name], self.olds[name]) for name in leaving if self._targets[name].exists()]
        moves += [(self.drafts[name], self._targets[name]) for name in coming]
        with ExitStack() as undo:
            for here, there in moves:
                here.replace(there)
                undo.callback(there.replace, here)
            undo.pop_all()

    def clear(self) -> None:
        with suppress(OSError):  # First, since a ready list says that a missing draft is in its place.
            self._ready.replace(self._list)
        _discard([*self.drafts.values(), *self.olds.values(), self._list])


def _recover(folder: Path) -> None:
    for path in list(folder.glob(f"{_PREFIX}*.*.tmp")):
        stem, state, _ = path.name.rsplit(".", 2)
        if state not in ("list", "ready"):
            continue
        try:
            names, removed, source = json.loads(path.read_bytes())
            swap = _Swap(folder, stem, names, removed, source)
        except (ValueError, TypeError):  # It was killed while it wrote the list, so there is no draft.
            continue
        if any(Path(name).anchor or ".." in Path(name).parts for name in names):  # Then it is not ours.
            continue
        if state == "ready":
            swap.finish([name for name in names if name in removed or swap.drafts[name].exists()])
            logging.getLogger(__name__).warning("finished writing to %s, which had been cut short", folder)
        swap.clear()
    _discard(folder.glob(f"{_PREFIX}*.tmp"))


def _discard(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


@contextmanager
def _turn_in(folder: Path) -> Iterator[None]:
    """Waits for another writer: for its lock, or where folders have none, for its temporary files to go.

    One that takes too long loses its drafts, which it reports like any other failure to write.
    """
    deadline = time.monotonic() + _PATIENCE_SECONDS
    with ExitStack() as locks:
        while _is_busy(folder, locks) and time.monotonic() < deadline:
            locks.close()
            time.sleep(0.02)
        yield


def _is_busy(folder: Path, locks: ExitStack) -> bool:
    if sys.platform != "win32":
        import fcntl

        with suppress(OSError):
            handle = os.open(folder, os.O_RDONLY)
            locks.callback(os.close, handle)
            try:
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                return True
            return False
    return any(folder.glob(f"{_PREFIX}*.tmp"))


@contextmanager
def _signals_held() -> Iterator[None]:
    """They take effect after the block. Only the main thread can see to that."""
    with ExitStack() as later, ExitStack() as handlers:
        for number in _SIGNALS if threading.current_thread() is threading.main_thread() else ():
            if (before := signal.getsignal(number)) is not None:  # None was not set from Python.
                handlers.callback(signal.signal, number, before)
                signal.signal(number, lambda heard, _: later.callback(signal.raise_signal, heard))
        yield
