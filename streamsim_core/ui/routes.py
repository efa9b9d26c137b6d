"""What the server hands out beside Streamlit's own files."""

from importlib.resources import files

from starlette.requests import Request
from starlette.responses import FileResponse
from starlette.routing import Route

PLOTLY_JS = "plotly.min.js"


def _plotly_js(_request: Request) -> FileResponse:
    return FileResponse(str(files("plotly") / "package_data" / PLOTLY_JS))


# Pages ask for it beside their own address, which a proxy or `server.baseUrlPath` may lengthen.
ROUTES = [Route(f"/{{base:path}}{PLOTLY_JS}", _plotly_js)]
