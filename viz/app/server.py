"""Serving the page to this computer alone, with nothing fetched from or sent to the internet."""

import errno
import os
import socket
import warnings
from collections.abc import Callable
from contextlib import suppress
from threading import Thread

import uvicorn
from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Receive, Scope, Send

from reddsim.bed.streambed import build_bed
from reddsim.errors import InputError
from reddsim.scenario.schema import Scenario
from reddsim.viz.app.lessons import LESSONS
from reddsim.viz.app.player import Player
from reddsim.viz.app.settings import Settings

HOST = "127.0.0.1"
# Every tab holds up to two seasons, and draws every redd every day.
MOST_FEMALES, MOST_CELLS = 50_000, 20_000_000

own_scenario: Scenario | None = None  # what each new tab starts from; scenarios are immutable

# Solara reads these once, on import. They override the user's environment and any .env file.
_SOLARA = {
    "SOLARA_APP": "reddsim.viz.app.page",
    "SOLARA_MODE": "production",  # development mode loads a frame from solara.dev
    "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "false",
    "SOLARA_TELEMETRY_SERVER_USER_ID": "none",  # or it makes one, and keeps it in a file
    "SOLARA_ASSETS_PROXY": "true",  # scripts and fonts come from this server, not from a CDN
    "SOLARA_ASSETS_FONTAWESOME_ENABLED": "false",
    "SOLARA_KERNEL_CULL_TIMEOUT": "2h",  # how long a sleeping laptop's tab keeps its season
    "SOLARA_THEME_LOADER": "plain",
    "SOLARA_THEME_SHOW_BANNER": "false",
    "SOLARA_THEME_TITLE": "reddsim",
    "SOLARA_THEME_VARIANT": "light",
}


def listen(port: int) -> socket.socket:
    """Take the port now, so that a busy one is reported before the slow work."""
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        busy = error.errno == errno.EADDRINUSE
        cause = "is in use, perhaps by another reddsim app" if busy else "cannot be opened"
        raise InputError(
            f"Port {port} {cause}. Choose another with --port, or --port 0 for any free one."
        ) from None


def prepare(own: Scenario | None) -> None:
    """Check the user's scenario, and load the kernels and fonts so that Play answers at once."""
    global own_scenario
    if own is not None:
        _check_size(own)
        _rehearse(Player(own), days=1)
    own_scenario = own
    player = Player()
    for number in range(len(LESSONS)):
        player.open(number)
        player.move(females=10, run_days=1)
        _rehearse(player, days=50)
    player.resize("bed", 700, 380, 1)
    player.work()


def _check_size(scenario: Scenario) -> None:
    def refuse(count: int, most: int, what: str, fix: str) -> None:
        if count > most:
            raise InputError(
                f"{scenario.name} has {count:,} {what}, and the app shows at most {most:,}. "
                f"Use {fix}, or `reddsim run`, which takes larger scenarios."
            )

    refuse(Settings.of(scenario).females, MOST_FEMALES, "females", "fewer females")
    refuse(build_bed(scenario).cells, MOST_CELLS, "cells", "a smaller bed or a larger bed.cell_m")


def _rehearse(player: Player, days: int) -> None:
    player.play_or_pause()
    while player.busy and not (player.current and player.day >= days):
        player.work()
    if player.problem:
        raise InputError(player.problem)


def serve(listener: socket.socket, ready: Callable[[str], None]) -> None:
    """Serve until Ctrl-C. `ready` is given the address once the page can be opened."""

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            if self.started:
                # In a thread, because opening a browser may not return until it closes.
                address = f"http://{HOST}:{listener.getsockname()[1]}"
                Thread(target=ready, args=[address], daemon=True).start()

    config = uvicorn.Config(
        _local_only(_site()),
        log_level="error",
        ws_per_message_deflate=False,  # the frames are PNGs already
        timeout_graceful_shutdown=3,
    )
    with suppress(KeyboardInterrupt):  # uvicorn shuts down, then raises it again
        Server(config).run([listener])


def _site() -> ASGIApp:
    os.environ.update(_SOLARA)
    warnings.filterwarnings("ignore", "Cookies with samesite=none")  # about embedding over HTTPS
    from solara.server import settings
    from solara.server.starlette import app

    assets = settings.assets.proxy_cache_dir
    if not (assets / "@widgetti").is_dir():
        raise InputError(
            f"Solara's scripts and fonts are not in {assets}, and reddsim will not fetch them. "
            'In reddsim\'s source folder, run: pip install ".[app]"'
        )
    # Solara's own route downloads whatever it lacks. This one comes first, and never does.
    shipped = StaticFiles(directory=assets, follow_symlink=True)
    app.router.routes.insert(0, Mount("/_solara/cdn", shipped))
    return app


def _local_only(site: ASGIApp) -> ASGIApp:
    """Refuse other websites, which a browser on this computer would otherwise let in."""

    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        answer = site
        if scope["type"] != "lifespan":
            headers = Headers(scope=scope)
            host = headers.get("host", "")
            local = host.partition(":")[0] in (HOST, "localhost")
            if not local or headers.get("origin") not in (None, f"http://{host}"):
                answer = PlainTextResponse("reddsim serves only its own page.", 403)
        await answer(scope, receive, send)

    return guarded
