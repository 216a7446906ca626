"""What routes ask for: the configuration as it is now, the store, and the right to use them."""

from typing import Annotated

from fastapi import Depends, Request
from fastapi.security import HTTPBearer

from pigwatch.config import Config, LiveConfig
from pigwatch.store import Store
from pigwatch.web.access import Access


def _config(request: Request) -> Config:
    live_config: LiveConfig = request.app.state.live_config
    return live_config.current()


async def _store(request: Request) -> Store:
    store: Store = request.app.state.store
    return store


async def _access(request: Request) -> Access:
    access: Access = request.app.state.access
    return access


CurrentConfig = Annotated[Config, Depends(_config)]
CurrentStore = Annotated[Store, Depends(_store)]
CurrentAccess = Annotated[Access, Depends(_access)]


async def _check_read(request: Request, access: CurrentAccess) -> None:
    access.check_read(request.headers.get("authorization"))


async def _check_write(request: Request, access: CurrentAccess) -> None:
    access.check_write(request.headers.get("authorization"))


# The HTTPBearer schemes only tell the OpenAPI document which token a route takes.
READERS = [Depends(HTTPBearer(scheme_name="read-token", auto_error=False)), Depends(_check_read)]
WRITERS = [Depends(HTTPBearer(scheme_name="write-token", auto_error=False)), Depends(_check_write)]
