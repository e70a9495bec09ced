"""The JavaScript that draws Altair's charts, for pages that work offline."""

import tempfile
import threading
from contextlib import closing, suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

from cpsched.engines.process.child import send_to_parent
from cpsched.engines.process.parent import Child

_END = "\n/* end of bundle */"
_lock = threading.Lock()


def vega_script() -> str:
    """Vega, Vega-Lite and Vega-Embed in one script. Bundling takes seconds, so it is kept on the disk."""
    with _lock:
        return _script()


@cache
def _script() -> str:
    path = user_cache_path("cpsched") / f"vega-{version('vl-convert-python')}.js"
    with suppress(OSError, ValueError):
        if (script := path.read_text(encoding="utf-8")).endswith(_END):
            return script
    script = _bundle_apart() + _END
    with suppress(OSError):  # Without a cache, each run bundles anew.
        _keep(script, path)
    return script


def _keep(script: str, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder, path.name)
        draft.write_bytes(script.encode("utf-8"))
        draft.replace(path)


def _bundle_apart() -> str:
    """The bundler holds the interpreter's lock, which would stall a solve, so it gets its own process."""
    with suppress(OSError), closing(Child(f"{__name__}:_send_bundle")) as child:
        if isinstance(script := child.news.get(), str):
            return script
    return _bundle()


def _send_bundle(_: object) -> None:
    send_to_parent(_bundle())


def _bundle() -> str:
    import vl_convert

    return vl_convert.javascript_bundle()  # type: ignore[call-arg]
