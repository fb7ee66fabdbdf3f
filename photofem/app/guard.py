"""Who may talk to the app: only its own page, opened with the key, under a name of this machine."""

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware
from trame_server import auth

_NAMES = ("127.0.0.1", "localhost")
_HEADERS = {
    # Vue compiles its templates in the browser, which takes eval. No text of the user's is one.
    "Content-Security-Policy": (
        "default-src 'self'; script-src 'self' 'unsafe-eval'; style-src 'self' 'unsafe-inline'; "
        "img-src 'self' data:; object-src 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def guard(key: str) -> Middleware:
    """Return the check that every request passes first, the websocket's too."""

    @web.middleware
    async def check(request: web.Request, handler: Handler) -> web.StreamResponse:
        if reason := _objection(request, key):
            raise web.HTTPForbidden(text=reason, headers=_HEADERS)
        response = await handler(request)
        if not response.prepared:
            response.headers.update(_HEADERS)
        return response

    return check


def _objection(request: web.Request, key: str) -> str:
    port, host = request.get_extra_info("sockname", ("", 0))[1], request.headers.get("Host", "")
    name, colon, given = host.lower().partition(":")
    if name not in _NAMES or (given if colon else "80") != str(port):
        return "photofem answers only to the names 127.0.0.1 and localhost."
    if request.headers.get("Origin", own := f"http://{host}") != own:
        return "photofem answers only to its own page."
    if auth.check_secret(key, request.query.get(auth.SECRET_PARAM)):
        return ""
    # trame trades the key for a cookie, which a browser also sends for a page on another port.
    is_own = request.headers.get("Sec-Fetch-Site", "none") in ("same-origin", "none")
    if is_own and auth.check_cookie(key, request.headers, port):
        return ""
    return "The key is missing. Open the whole address that `photofem app` printed."
