"""The pages' addresses. Links between them are relative, so they work under a proxy's prefix."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import urlencode

from fastapi import APIRouter, HTTPException, Query, Request, Response
from fastapi.responses import HTMLResponse
from fastapi.staticfiles import StaticFiles

from pigwatch.config import Config
from pigwatch.errors import PigwatchError
from pigwatch.reports.markup import ASSETS, plotly_script, templates
from pigwatch.store import StoreError
from pigwatch.times import from_ms, now_ms
from pigwatch.web.dependencies import CurrentAccess, CurrentConfig, CurrentStore
from pigwatch.web.pages.fleet import fleet_content
from pigwatch.web.pages.segment import segment_content

router = APIRouter(include_in_schema=False)

_TEMPLATES = templates(Path(__file__).with_name("templates"))
_STATIC = {
    path.name: path
    for path in (*ASSETS.iterdir(), *Path(__file__).with_name("static").iterdir(), plotly_script())
}


@router.get("/")
def fleet(request: Request, store: CurrentStore, config: CurrentConfig) -> Response:
    return _page(request, config, "fleet", lambda: fleet_content(store, config))


@router.get("/segment")
def segment(
    request: Request,
    store: CurrentStore,
    config: CurrentConfig,
    access: CurrentAccess,
    name: str = "",
    last: str | None = None,
    start: Annotated[str | None, Query(alias="from")] = None,
    end: Annotated[str | None, Query(alias="to")] = None,
) -> Response:
    def content() -> dict[str, Any]:
        return segment_content(store, config, name, last, start, end) | {"access": access}

    return _page(request, config, "segment", content, 422 if name in config.segments else 404)


@router.get("/static/{name}")
def static(name: str, request: Request) -> Response:
    if name not in _STATIC:
        raise HTTPException(404, "There is no such file.")
    response = StaticFiles().file_response(_STATIC[name], _STATIC[name].stat(), request.scope)
    response.headers["Cache-Control"] = "no-cache"  # kept, but checked: an upgrade shows at once
    return response


def _page(
    request: Request,
    config: Config,
    page: str,
    content: Callable[[], dict[str, Any]],
    status_of_mistake: int = 422,
) -> Response:
    try:
        values, status = content(), 200
    except PigwatchError as error:
        page, values = "problem", {"problem": str(error)}
        status = 503 if isinstance(error, StoreError) else status_of_mistake
    text = _TEMPLATES.get_template(f"{page}.html").render(
        values,
        page=page,
        config=config,
        config_error=request.app.state.live_config.error,
        now=from_ms(now_ms(), config.timezone),
        link=lambda name, **query: f"segment?{urlencode({'name': name} | query)}",
    )
    return HTMLResponse(text, status, {"Cache-Control": "no-store"})
