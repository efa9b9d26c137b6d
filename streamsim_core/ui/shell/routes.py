"""What the server hands out beside Streamlit's own files."""

from importlib.metadata import version
from importlib.resources import files

from starlette.requests import Request
from starlette.responses import FileResponse
from starlette.routing import Route

PLOTLY_JS = f"plotly-{version('plotly')}.min.js"
# Named by version, so a browser may keep it. Compressing it for each visitor would stall the rest.
_HEADERS = {"Cache-Control": "max-age=31536000, immutable", "Content-Encoding": "identity"}


def _plotly_js(_request: Request) -> FileResponse:
    script = files("plotly") / "package_data" / "plotly.min.js"
    # Windows would guess the type from its registry, which often says text/plain.
    return FileResponse(str(script), headers=_HEADERS, media_type="text/javascript")


# Pages ask for it beside their own address, which a proxy or `server.baseUrlPath` may lengthen.
ROUTES = [Route(f"/{{base:path}}{PLOTLY_JS}", _plotly_js)]
