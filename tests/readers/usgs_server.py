"""A stand-in for the USGS Water Data API on this computer, as `dataretrieval` 1.4 speaks to it."""

import contextlib
import json
import threading
from dataclasses import dataclass
from datetime import date, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit


@dataclass
class Request:
    collection: str
    query: dict
    api_key: str | None


@dataclass
class Fault:
    """A reply in place of the right one. `drips` never ends; `cut` ends before its length."""

    status: int = 200
    body: str = "{}"
    retry_after: int | None = None
    drips: bool = False
    cut: bool = False


class Service(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.collections = {"monitoring-locations": [], "daily": [], "time-series-metadata": []}
        self.page_size = 50_000
        self.requests = []
        self.fault = lambda request: None
        self.closing = threading.Event()

    def add_gauge(self, number, name="MILL BROOK NEAR ALDER NJ"):
        row = {"id": f"USGS-{number}", "monitoring_location_name": name}
        self.collections["monitoring-locations"].append(row)

    def add_series(self, number, start, values, *, series="a1", description=None, **fields):
        """Daily values from `start`. A value may be a dict of fields, to flag that day."""
        shared = {
            "monitoring_location_id": f"USGS-{number}",
            "parameter_code": "00060",
            "statistic_id": "00003",
            "unit_of_measure": "ft^3/s",
            **fields,
        }
        about = {"id": series, "web_description": description, "sublocation_identifier": None}
        self.collections["time-series-metadata"].append(shared | about)
        for offset, value in enumerate(values):
            day = str(date.fromisoformat(start) + timedelta(offset))
            row = {"id": f"{series}-{day}", "time_series_id": series, "time": day}
            row |= {"approval_status": "Approved", "qualifier": None}
            row |= value if isinstance(value, dict) else {"value": str(value)}
            self.collections["daily"].append(shared | row)

    def page(self, path, request):
        filters = dict(request.query)
        size = min(int(filters.pop("limit")), self.page_size)
        offset = int(filters.pop("offset", 0))
        columns = filters.pop("properties").split(",")
        filters.pop("skipGeometry", None)
        # Newest first, since the real service promises no order.
        everything = reversed(self.collections[request.collection])
        rows = [row for row in everything if all(row[k] == v for k, v in filters.items())]
        features = [
            {"type": "Feature", "id": row["id"], "properties": {c: row[c] for c in columns}}
            for row in rows[offset : offset + size]
        ]
        links = []
        if offset + size < len(rows):
            query = urlencode(request.query | {"offset": offset + size})
            links.append({"rel": "next", "href": f"{self.url}{path}?{query}"})
        return {"type": "FeatureCollection", "features": features, "links": links}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        collection = url.path.removeprefix("/ogcapi/v1/collections/").removesuffix("/items")
        request = Request(collection, dict(parse_qsl(url.query)), self.headers["X-Api-Key"])
        self.server.requests.append(request)
        reply = self.server.fault(request)
        with contextlib.suppress(ConnectionError):
            self._send(reply or Fault(body=json.dumps(self.server.page(url.path, request))))

    def _send(self, reply):
        body = reply.body.encode()
        self.send_response(reply.status)
        self.send_header("Content-Type", "application/json")
        if reply.retry_after is not None:
            self.send_header("Retry-After", str(reply.retry_after))
        if not reply.drips:
            self.send_header("Content-Length", str(len(body) + reply.cut))
        self.end_headers()
        while reply.drips and not self.server.closing.wait(0.05):
            self.wfile.write(b" ")
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextlib.contextmanager
def usgs_server():
    """A running, empty service. Put its `url` in STREAMSIM_USGS_URL."""
    with Service() as service:
        threading.Thread(target=service.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield service
        finally:
            service.closing.set()
            service.shutdown()
