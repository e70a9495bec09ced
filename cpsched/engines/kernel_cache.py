"""Keeps compiled kernels on disk, where Numba does, but never runs a stale or a damaged one."""

import ast
import gzip
import hashlib
import inspect
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.serialize import dumps


@cache
def _digest(module: str) -> str:
    """Of the module's source, and that of all it imports from its own package, however indirectly."""
    package, modules, digest = module.partition(".")[0], [module], hashlib.sha256()
    for name in modules:
        source = Path(inspect.getfile(sys.modules[name])).read_bytes()
        digest.update(source)
        for imported in _imports(source):
            if imported.partition(".")[0] == package and imported in sys.modules and imported not in modules:
                modules.append(imported)
    return digest.hexdigest()[:16]


def _imports(source: bytes) -> list[str]:
    names = []
    for statement in ast.parse(source).body:
        if isinstance(statement, ast.Import):
            names += [alias.name for alias in statement.names]
        elif isinstance(statement, ast.ImportFrom) and statement.module:
            names += [statement.module, *(f"{statement.module}.{alias.name}" for alias in statement.names)]
    return names


class KernelCache(FunctionCache):  # type: ignore[misc]
    """Numba's own looks at the kernel's file alone, not at the functions and constants compiled into it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        digest = _digest(function.__module__)
        self._cache_file = _Files(Path(self.cache_path), self._impl.filename_base, digest)

    def save_overload(self, signature: object, compiled: object) -> None:
        with suppress(Exception):  # The disk is full, say. The kernel runs all the same.
            super().save_overload(signature, compiled)


class _Files(IndexDataCacheFile):  # type: ignore[misc]
    """Code is zipped for the sake of the checksum. What cannot be read is forgotten."""

    def __init__(self, folder: Path, name: str, digest: str) -> None:
        super().__init__(str(folder), f"{name}.{digest}", digest)
        self._folder, self._kernel, self._digest = folder, name.partition("-")[0], digest

    def load(self, key: object) -> object:
        with suppress(Exception):
            zipped = super().load(key)
            # Two processes that compile different signatures at once may give them one file.
            saved_for, data = pickle.loads(gzip.decompress(zipped)) if zipped else (key, None)
            if saved_for == key:
                return data
        with suppress(OSError):
            self.flush()
        return None

    def save(self, key: object, data: object) -> None:
        for path in self._folder.glob(f"{self._kernel}-*.nb[ic]*"):
            if self._digest not in path.name:
                path.unlink(missing_ok=True)
        super().save(key, gzip.compress(dumps((key, data))))
