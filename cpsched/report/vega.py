"""The JavaScript that draws Altair's charts, for pages that work offline."""

import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

_END = "\n/* end of bundle */"
_BUNDLE = "import sys, vl_convert; sys.stdout.buffer.write(vl_convert.javascript_bundle().encode('utf-8'))"
_lock = threading.Lock()


def vega_script() -> str:
    """Vega, Vega-Lite and Vega-Embed in one script. Bundling takes seconds, so it is kept on the disk."""
    with _lock:
        return _script()


def _cache_file() -> Path:
    return user_cache_path("cpsched") / f"vega-{version('vl-convert-python')}.js"


def _kept() -> str | None:
    with suppress(OSError, ValueError):
        script = _cache_file().read_text(encoding="utf-8")
        if script.endswith(_END):
            return script
    return None


@cache
def _script() -> str:
    if script := _kept():
        return script
    script = _bundle() + _END
    with suppress(OSError):  # Without a cache, each run bundles anew.
        _keep(script, _cache_file())
    return script


def _keep(script: str, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder, path.name)
        draft.write_bytes(script.encode("utf-8"))
        draft.replace(path)


def _bundle() -> str:
    # The bundler holds the interpreter's lock, which would stall a solve, so it gets its own process.
    # In its own session, it outlives the Ctrl-C after which its script is wanted at once.
    with suppress(OSError, subprocess.CalledProcessError):
        done = subprocess.run(
            [sys.executable, "-P", "-c", _BUNDLE], capture_output=True, check=True, start_new_session=True
        )
        return done.stdout.decode("utf-8")
    import vl_convert

    return vl_convert.javascript_bundle()  # type: ignore[call-arg]
