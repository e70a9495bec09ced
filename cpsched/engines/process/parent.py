"""The parent's side: starts a fresh interpreter, talks to it, and kills it.

This is `subprocess` and not `multiprocessing`, which a Dask worker may not use (it is daemonic) and which
would run the caller's script again where there is no fork.
"""

import os
import pickle
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from tempfile import TemporaryFile
from threading import Thread
from typing import IO

from cpsched.engines.process.child import Failure
from cpsched.engines.process.tree import ProcessTree


class Child:
    """Calls `function`, named as "module:name", with a queue of the messages that it is sent.

    `news` gets what it passes to `send_to_parent`, and at last a `Failure` that says how it ended.
    """

    def __init__(self, function: str) -> None:
        self.news: SimpleQueue[object] = SimpleQueue()
        self._outbox: SimpleQueue[bytes | None] = SimpleQueue()
        self._parent = os.getpid()
        printed = TemporaryFile()  # noqa: SIM115 (the reading thread closes it)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__package__}.child import serve; serve({function!r})"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=printed,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(str(Path(p).absolute()) for p in sys.path)},
            start_new_session=True,  # Out of the reach of Ctrl-C, even while it starts.
        )
        self.tree = ProcessTree(self._process.pid)
        Thread(target=self._write, args=(self._process.stdin,), daemon=True).start()
        Thread(target=self._read, args=(self._process.stdout, printed), daemon=True).start()

    @property
    def alive(self) -> bool:
        """Never in a fork of the parent, which has no threads to talk to it with."""
        return self._parent == os.getpid() and self._process.poll() is None

    def send(self, message: object) -> None:
        self._outbox.put(pickle.dumps(message))

    def close(self) -> None:
        """Kill it, and every process that it started."""
        self.tree.kill()
        self._process.kill()  # Also where psutil may not see it.
        self._process.wait()
        self._outbox.put(None)

    def _write(self, pipe: IO[bytes]) -> None:
        """In a thread, because the pipe blocks until the process has started."""
        with suppress(OSError), pipe:
            for message in iter(self._outbox.get, None):
                pipe.write(message)
                pipe.flush()

    def _read(self, pipe: IO[bytes], printed: IO[bytes]) -> None:
        with pipe, printed:
            try:
                while True:
                    self.news.put(pickle.load(pipe))
            except (EOFError, OSError, pickle.UnpicklingError):
                self.news.put(Failure(self._last_words(printed)))
            except Exception as error:
                self.news.put(Failure(f"its answer could not be read: {error!r}"))

    def _last_words(self, printed: IO[bytes]) -> str:
        try:
            code = self._process.wait(5)
            how = f"was ended by signal {-code}" if code < 0 else f"ended with exit code {code}"
        except subprocess.TimeoutExpired:
            how = "stopped answering"
        printed.seek(max(0, printed.seek(0, os.SEEK_END) - 300))
        lines = printed.read().decode("utf-8", "replace").strip().splitlines()
        return ": ".join([f"the process {how}", *lines[-1:]])
