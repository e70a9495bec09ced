"""Keeps compiled kernels on disk, but never runs a stale or a damaged one."""

import ast
import gzip
import hashlib
import inspect
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any
from uuid import uuid4

import numba
from numba.core import config
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from platformdirs import user_cache_path


def _hashed(*facts: object) -> str:
    return hashlib.sha256(ascii(facts).encode()).hexdigest()[:16]


def _digest(module: str) -> str:
    """Of the module's source, and that of all it imports from its own package, however indirectly."""
    package, modules = module.partition(".")[0], [module]
    for name in modules:
        for imported in _source(name)[1]:
            if imported.partition(".")[0] == package and imported in sys.modules and imported not in modules:
                modules.append(imported)
    return _hashed(*(_source(name)[0] for name in modules))


@cache
def _source(module: str) -> tuple[str, list[str]]:
    """Its hash, and the names that it imports."""
    source, names = Path(inspect.getfile(sys.modules[module])).read_bytes(), []
    for statement in ast.parse(source).body:
        if isinstance(statement, ast.Import):
            names += [alias.name for alias in statement.names]
        elif isinstance(statement, ast.ImportFrom) and statement.module:
            names += [statement.module, *(f"{statement.module}.{alias.name}" for alias in statement.names)]
    return hashlib.sha256(source).hexdigest(), names


class KernelCache(NullCache):  # type: ignore[misc]
    """Numba's own looks at the kernel's file alone, not at the functions and constants compiled into it.

    Nor does it read a folder that it may not write to, such as one that an installer filled.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name, self._digest = f"{function.__module__}.{function.__name__}", _digest(function.__module__)
        self._home = Path(inspect.getfile(function)).parent
        self.kept_in: set[Path] = set()
        self.failure: str | None = None
        """Why something that was compiled could not be kept."""

    def _candidates(self) -> Iterator[Path]:
        own = f"kernels-{_hashed(__file__)}"  # One for each install.
        if config.CACHE_DIR:
            yield Path(config.CACHE_DIR).absolute() / own
        yield self._home / "__pycache__"
        yield user_cache_path("cpsched") / own

    @cached_property
    def _folders(self) -> tuple[list[Path], Path | None]:
        """Those to read, and the last of them if it can be written to."""
        tried = []
        for folder in self._candidates():
            tried.append(folder)
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                TemporaryFile(dir=folder).close()
                return tried, folder
        return tried, None

    @property
    def obstacle(self) -> str | None:
        """Why nothing can be kept, as far as that is known before trying."""
        tried, folder = self._folders
        return None if folder else f"cannot write to {' or '.join(map(str, tried))}"

    def _file_name(self, signature: Any, codegen: Any) -> str:
        made_for = str(signature), codegen.magic_tuple(), numba.__version__, sys.implementation.cache_tag
        return f"{self._name}-{self._digest}-{_hashed(made_for)}.nbc"

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        for folder in self._folders[0]:
            with suppress(Exception):  # Code is zipped for the sake of the checksum.
                zipped = (folder / self._file_name(signature, context.codegen())).read_bytes()
                compiled = CompileResult._rebuild(context, *pickle.loads(gzip.decompress(zipped)))
                self.kept_in.add(folder)
                return compiled
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if (folder := self._folders[1]) is None:
            self.failure = self.obstacle
            return
        if compiled.library.has_dynamic_globals:
            self.failure = f"{self._name} holds addresses of this process"
            return
        draft = folder / f"{self._name}-{self._digest}-{uuid4().hex}.tmp"
        try:
            draft.write_bytes(gzip.compress(dumps(compiled._reduce())))
            draft.replace(folder / self._file_name(signature, compiled.codegen))
            self.kept_in.add(folder)
        except OSError as error:  # The disk is full, say. The kernel runs all the same.
            self.failure = f"cannot write to {folder}: {error.strerror}"
        with suppress(OSError):
            for path in folder.glob(f"{self._name}-*"):
                if path == draft or self._digest not in path.name:
                    path.unlink(missing_ok=True)
