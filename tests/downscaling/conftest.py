"""Tables on disk, for the command and the page."""

from dataclasses import replace

import pytest

from tests.downscaling.support import AIR, RAIN
from tests.support import write_record


@pytest.fixture
def files(tmp_path):
    later = replace(AIR, start=AIR.start + 40 * 365 + 10, values=AIR.values[:400])
    rain = replace(RAIN, sites=("=Harbour", "Airport"), values=RAIN.values[:, :2])
    tables = {"rain": rain, "air": AIR, "later": later}
    return [write_record(tmp_path / f"{name}.csv", table) for name, table in tables.items()]
