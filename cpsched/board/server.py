"""Serves the board on this computer alone."""

import os
import secrets
import socket
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from threading import Thread

from werkzeug.serving import WSGIRequestHandler, make_server

from cpsched.board.app import make_app
from cpsched.board.desk import Desk
from cpsched.board.source import Given
from cpsched.board.store import boards_folder
from cpsched.files.atomic import Location
from cpsched.model.errors import InputError
from cpsched.report.vega import vega_script

_LOOPBACK = "127.0.0.1"


class _Unlogged(WSGIRequestHandler):
    def log(self, *_: object) -> None:
        """Each line would hold the token."""


@contextmanager
def open_board(
    case: Location | None = None,
    *,
    orders: Location | None = None,
    reading: Sequence[str] = (),
    port: int = 0,
    folder: Location | None = None,
) -> Iterator[str]:
    """Serve the planning board for the length of a `with` block, and give its address.

    Args:
        case: A workbook or a folder of CSV files. Without one, the board shows the work last done.
        orders: A file whose orders replace the case's own.
        reading: The other options for reading the case, as words of a command: `["--dates", "dmy"]`.
        port: On 127.0.0.1; by default a free one.
        folder: Where the work is kept; by default in the user's data folder.

    Raises:
        InputError: If the port is taken or a file cannot be opened. Faults within one are shown on the page.
        OutputError: If the work cannot be kept in the folder.
    """
    if case is None and (orders or reading):
        raise InputError("options for reading need a CASE")
    given = None if case is None else Given.of(Path(case), Path(orders) if orders else None, reading)
    with (
        _listening(port) as listener,
        closing(Desk(Path(folder or boards_folder()).absolute(), given)) as desk,
    ):
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        host = f"{_LOOPBACK}:{port}".removesuffix(":80")  # As a browser names it.
        app = make_app(desk, host, token)
        server = make_server(_LOOPBACK, port, app, True, request_handler=_Unlogged, fd=listener.fileno())
        Thread(target=vega_script, daemon=True).start()
        Thread(target=server.serve_forever, args=(0.1,), daemon=True).start()
        try:
            yield f"http://{host}/{token}/"
        finally:
            server.shutdown()


def _listening(port: int) -> socket.socket:
    if not 0 <= port < 2**16:
        raise InputError(f"the port must be from 0 to 65535, not {port}")
    try:
        return socket.create_server((_LOOPBACK, port))
    except OSError as error:
        reason = os.strerror(error.errno or 0).lower()
        raise InputError(f"cannot use port {port}: {reason}; give another --port, or none") from None
