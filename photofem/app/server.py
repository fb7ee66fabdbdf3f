"""The web server: trame keeps the page and the session's state alike, and files go by HTTP."""

import asyncio
import errno
import re
import secrets
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from photofem.app.session import Session
from photofem.core.errors import InputError

if TYPE_CHECKING:
    from aiohttp import web

_STATIC = Path(__file__).with_name("static")
_LOOPBACK = "127.0.0.1"
_CLOSED = (
    "<p class='closed'>The app has stopped, or cannot be reached. Reload the page; if that fails, "
    "run <code>photofem app</code> again.</p>"
)


def serve(case: Path | None, port: int, ready: Callable[[str], None]) -> None:
    """Serve the page until Ctrl-C. `ready` gets its address; a `port` of 0 is any free one."""
    with Session() as session, suppress(KeyboardInterrupt, SystemExit):  # aiohttp's, on a signal
        asyncio.run(_serve(session, case, port, ready))


async def _serve(
    session: Session, case: Path | None, port: int, ready: Callable[[str], None]
) -> None:
    opening = case and asyncio.create_task(session.open_named(case))
    await asyncio.sleep(0)  # lets it start its workers
    server = _trame_server(session, key := secrets.token_urlsafe(24))
    if opening:
        await opening
    session.draw_cards()
    session.changed()
    server.controller.on_server_ready.add(
        lambda **_: ready(f"http://{_LOOPBACK}:{server.port}/index.html?secret={key}")
    )
    try:
        await server.start(
            port,
            host=_LOOPBACK,
            timeout=0,
            backend="aiohttp",
            exec_mode="coroutine",
            open_browser=False,
            show_connection_info=False,
        )
    except OSError as error:
        cause = "another program uses it" if error.errno == errno.EADDRINUSE else error.strerror
        raise InputError(f"--port {port}: {cause}. Choose another, or leave it out.") from None


def _trame_server(session: Session, key: str) -> Any:
    """trame is imported here, so that the workers have a start on their own imports."""
    from trame.app import get_server

    server = get_server("photofem", client_type="vue3")
    # Neither our arguments nor TRAME_ARGS may reach trame, where they could undo a guard.
    options = [f"--authKey={key}", "--no-ws-compress"]
    server.cli.parse_known_args = partial(server.cli.parse_known_args, options)
    server.enable_module(
        {
            "serve": {"photofem": str(_STATIC)},
            "scripts": [f"photofem/{name}.js" for name in ("paint", "stage", "form", "page")],
            "styles": ["photofem/page.css"],
            "vue_use": ["photofem"],
        }
    )
    server.state.update(
        {
            "trame__title": "photofem",
            "trame__template_main": (_STATIC / "page.html").read_text(encoding="utf-8"),
            "trame__template_error": _CLOSED,
        }
    )

    def publish() -> None:
        with server.state:
            server.state.update(session.state)

    session.changed = publish
    server.trigger("act")(partial(session.act))
    server.controller.on_server_bind.add(lambda bound: _add_routes(bound.app, session, key))
    return server


def _add_routes(app: "web.Application", session: Session, key: str) -> None:
    from aiohttp import BodyPartReader, web
    from trame_client.module.vue3 import www

    from photofem.app.guard import guard

    async def index(_: web.Request) -> web.Response:
        """Return trame's page without its one inline script, which the guard's policy forbids."""
        text = Path(www, "index.html").read_text(encoding="utf-8")
        text = re.sub(r"(?s)<script>.*?</script>|(?<=<title>).*?(?=</title>)", "", text)
        return web.Response(text=text, content_type="text/html")

    async def socket(request: web.Request) -> web.Response:
        """Tell trame's page, which asks for a launcher first, where the websocket is."""
        return web.json_response({"sessionURL": f"ws://{request.host}/ws"})

    async def chunks(part: BodyPartReader) -> AsyncIterator[bytes]:
        while chunk := await part.read_chunk(2**18):
            yield chunk

    async def files(request: web.Request) -> AsyncIterator[tuple[str, AsyncIterator[bytes]]]:
        async for part in await request.multipart():
            if not isinstance(part, BodyPartReader):
                raise web.HTTPBadRequest
            yield (part.filename or "").replace("%22", '"'), chunks(part)  # as a browser sends it

    async def upload(request: web.Request) -> web.Response:
        if request.content_type != "multipart/form-data":
            raise web.HTTPBadRequest
        refusal = await session.receive(files(request))
        return web.Response(status=422 if refusal else 200, text=refusal)

    async def download(request: web.Request) -> web.Response:
        try:
            name, content = await session.download(request.match_info["what"])
        except InputError as error:
            return web.Response(status=422, text=str(error))
        attached = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name)}"}
        return web.Response(body=content, content_type="application/octet-stream", headers=attached)

    app.middlewares.insert(0, guard(key))
    app.add_routes(
        [
            web.get("/", index),
            web.get("/index.html", index),
            web.post("/paraview/", socket),
            web.post("/upload", upload),
            web.get("/download/{what}", download),
        ]
    )
