"""The page and the API's browser. They hold no data, so they need no key."""

from html import escape
from importlib.resources import files
from pathlib import Path

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import FileResponse, HTMLResponse

from minsum.service.web import EXAMPLES, STATIC

# Named here because some systems' own tables get these wrong, and browsers then refuse them.
_MEDIA_TYPES = {
    ".css": "text/css",
    ".csv": "text/csv",
    ".js": "text/javascript",
    ".json": "application/json",
    ".svg": "image/svg+xml",
}
_FOLDERS = {
    "static": STATIC,
    "examples": EXAMPLES,
    "swagger": Path(str(files("fastapi_swagger.resources"))),
}
_HEADERS = {"Cache-Control": "no-cache", "X-Content-Type-Options": "nosniff"}
_POLICY = "default-src 'self'; base-uri 'self'; frame-ancestors 'self'"
_SWAGGER_POLICY = f"{_POLICY}; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:"

router = APIRouter(include_in_schema=False)


@router.get("/")
def get_page(request: Request) -> Response:
    return _document("index.html", request, _POLICY)


@router.get("/docs")
def get_docs(request: Request) -> Response:
    return _document("docs.html", request, _SWAGGER_POLICY)


@router.get("/static/{name:path}")
@router.get("/examples/{name}")
@router.get("/swagger/{name}")
def get_asset(request: Request, name: str) -> Response:
    folder = _FOLDERS[request.scope["route"].path.split("/")[1]]
    for path in folder.rglob("*"):
        if path.relative_to(folder).as_posix() == name and path.suffix in _MEDIA_TYPES:
            return FileResponse(path, media_type=_MEDIA_TYPES[path.suffix], headers=_HEADERS)
    raise HTTPException(404)


def _document(name: str, request: Request, policy: str) -> Response:
    text = (STATIC / name).read_text(encoding="utf-8")
    # Relative addresses alone would fail at a prefix that is typed without its last slash.
    prefix = request.scope["root_path"]
    if prefix:
        text = text.replace("<title>", f'<base href="{escape(prefix)}/">\n  <title>', 1)
    return HTMLResponse(text, headers=_HEADERS | {"Content-Security-Policy": policy})
