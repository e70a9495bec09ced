"""Keeps other users and other web pages away from the board."""

from secrets import compare_digest

from flask import Flask, Response, abort, request

from cpsched.model import limits

_COMMAND_BYTES = 2_000_000
# Vega compiles its expressions, which are all ours, and styles its tooltips in place.
_POLICY = (
    "default-src 'none'; script-src 'self' 'unsafe-eval'; style-src 'self' 'unsafe-inline'; img-src data:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def guard(app: Flask, host: str, token: str) -> None:
    """The token is the first part of every path. A cookie would go to every other port of this computer."""

    @app.before_request
    def admit() -> None:
        origin = f"http://{host}"
        if request.headers.get("Host") != host or request.headers.get("Origin", origin) != origin:
            abort(403, "The board answers only at its own address.")
        if not compare_digest(request.path.split("/")[1].encode(errors="replace"), token.encode()):
            abort(403, "This is not the board's address. Use the one that `cpsched board` printed last.")
        if request.method == "POST":
            most = limits.FILE_BYTES if request.endpoint == "board.upload" else _COMMAND_BYTES
            if "Transfer-Encoding" in request.headers:
                abort(411)
            if (request.content_length or 0) > most:
                abort(413, f"That is larger than the limit of {most // 10**6} MB.")

    @app.after_request
    def protect(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response
