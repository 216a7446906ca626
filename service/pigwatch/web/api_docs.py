"""The API's own documentation page, which needs neither the Internet nor an inline script."""

from importlib.resources import files

from fastapi import APIRouter
from fastapi.responses import FileResponse, HTMLResponse, Response

router = APIRouter(prefix="/docs", include_in_schema=False)

_SWAGGER = files("fastapi_offline") / "static"
_PAGE = """<!doctype html>
<html lang="en">
<title>Pigwatch API</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="/docs/swagger-ui.css">
<div id="api"></div>
<script src="/docs/swagger-ui.js"></script>
<script src="/docs/start.js"></script>
"""


@router.get("")
def page() -> Response:
    return HTMLResponse(_PAGE)


@router.get("/start.js")
def start() -> Response:
    script = 'SwaggerUIBundle({url: "/openapi.json", dom_id: "#api"});'
    return Response(script, media_type="text/javascript")


@router.get("/swagger-ui.js")
def script() -> Response:
    return FileResponse(str(_SWAGGER / "swagger-ui-bundle.js"), media_type="text/javascript")


@router.get("/swagger-ui.css")
def style() -> Response:
    return FileResponse(str(_SWAGGER / "swagger-ui.css"), media_type="text/css")
