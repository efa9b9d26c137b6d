"""Damaged copies of our own small files, each of which must give a record or a clear message.

`python -m tests.readers.fuzz SEED COPIES` caps its own memory, and each file's time.
"""

import io
import re
import resource
import signal
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from collections import Counter
from pathlib import Path

import numpy as np

from streamsim_core.errors import StreamSimError
from streamsim_core.readers import read_content
from streamsim_core.readers.ensembles import read_ensemble
from tests.exports.ensembles import ensemble_of, written
from tests.readers.agency_files import FILES, MONTHS
from tests.readers.agency_formats import workbook
from tests.readers.standard_files import netcdf

MAX_BYTES = 2 * 10**9
"""Of writable memory, with the libraries' own."""
MAX_CPU_SECONDS = 10
JUNK = [
    *(b"", b",", b";", b"\t", b"\n", b'"', b"-", b"x", b"\xff", b" ", b":", b"#", b"<", b"[", b"{"),
    *(b"0", b"13", b"32", b"367", b"9999", b"9" * 30, b"1e999", b"-1", b"nan", b"null", b"2400"),
    *("²".encode(), "٣".encode(), b"0000-00-00", b"9999-12-31", b"[]", b"1.5"),
]
LEAKS = re.compile(r"Traceback|\bnumpy\b|\bpandas\b|dtype|<class|NoneType")


class TooSlow(BaseException):
    """Not an Exception, so that no reader's own handler takes it."""


def lines_of(header, rows):
    return "\n".join([header, *rows, ""])


def tables():
    """A plain table in each layout."""
    days = np.arange("2001-01-01", "2001-02-10", dtype="M8[D]")
    hours = np.arange("2001-01-01T00", "2001-01-03T00", dtype="M8[h]").astype("M8[m]")
    months = [(year, month) for year in (1998, 1999, 2000) for month in range(1, 13)]

    def flows(count, separator=","):
        return separator.join(f"{3.25 + 7 * n % 11}" for n in range(count))

    years = range(1990, 1995)
    return {
        "wide": lines_of(
            "date,A (m3/s),B (m3/s)", (f"{d},{n}.5,{n}.25" for n, d in enumerate(days))
        ),
        "coded": lines_of(
            "# 255 = no data\nDate,Flow,QC", (f"{d},{n},1" for n, d in enumerate(days))
        ),
        "long": lines_of(
            "site,year,month,flow", (f"{s},{y},{m},{m}.5" for s in "AB" for y, m in months)
        ),
        "european": lines_of(
            "Datum;Abfluss;W (cm)", (f"15.{m:02}.{y % 100:02};{m},5;90" for y, m in months)
        ),
        "hourly": lines_of("time,discharge", (f"{t}Z,{n}.5" for n, t in enumerate(hours))),
        "day of year": lines_of("Year Day Flow", (f"2001 {n} {n}.5" for n in range(1, 60))),
        "weekly": lines_of("year,week,flow", (f"2001,{n},{n}.5" for n in range(1, 53))),
        "grid": lines_of(f"Water year,{MONTHS}", (f"{y},{flows(12)}" for y in years)),
        "ten-day grid": lines_of("", (f"{y},{flows(36)}" for y in years)),
        "stations": lines_of("", (f"{s} {y} {flows(12, ' ')}" for s in (401, 402) for y in years)),
        "days across": lines_of(
            "year,month," + ",".join(map(str, range(1, 32))),
            (f"2001,{m},{flows(31)}" for m in (1, 3, 5)),
        ),
        "period ends": lines_of("Date,Flow", (f"31DEC{y} 2400,{y % 7}.5" for y in years)),
        "sheet": workbook(Flows=[["date", "flow"], *([d.item(), 1.5] for d in days)]),
    }


def originals(with_native):
    """Each file's name, reader and bytes. Native files take a process each, and so are slow."""
    files = {name: content for name, (content, *_) in FILES.items()} | tables()
    formats = {
        "csv": "csv",
        "parquet": "parquet",
        "excel": "xlsx",
        "riverware": "zip",
        "pywr": "zip",
    }
    with tempfile.TemporaryDirectory() as folder:
        if with_native:
            formats |= {"netcdf": "nc", "dss": "dss"}
            clock = ("time", range(40), {"units": "days since 2001-01-01"})
            for kind in ("NETCDF3_CLASSIC", "NETCDF4"):
                path = netcdf(Path(folder, "a.nc"), kind, time=clock, q=("time", range(40), {}))
                files[kind] = path.read_bytes()
        for name, content in files.items():
            yield name, flows_of_record, content if isinstance(content, bytes) else content.encode()
        for format, suffix in formats.items():
            made = ensemble_of(2, 2, sites=("A", "B"))
            path = written(made, Path(folder, f"e.{suffix}"), format=format)
            yield f"{format} ensemble", flows_of_ensemble, path.read_bytes()


def flows_of_record(content):
    values = read_content(content).record.values
    assert np.isfinite(values).any(axis=0).all() and not np.isinf(values).any()


def flows_of_ensemble(content):
    flows = read_ensemble(content, "e").flows
    assert flows.size and np.isfinite(flows).all()


def damaged(content, random):
    if len(content) < 2:
        return content
    at, to = sorted(random.integers(len(content), size=2))
    lines = content.splitlines(keepends=True)
    line, other = random.integers(len(lines), size=2)
    junk = JUNK[random.integers(len(JUNK))]
    words = [word.span() for word in re.finditer(rb"[\w.]+", content)] or [(0, 0)]
    start, end = words[random.integers(len(words))]
    return [
        content[:to],
        content[:at] + content[to:],
        content[:at] + junk + content[at + 1 :],
        content[:at] + junk + content[at + len(junk) :],
        content[:start] + junk + content[end:],
        content.replace(content[start:end] or b",", junk),
        b"".join(lines[:line] + lines[line + 1 :]),
        b"".join([*lines[:line], lines[other], *lines[line:]]),
    ][random.integers(8)]


def damaged_inside(content, random):
    """An archive with one part damaged, since damage from outside stops at the checksum."""
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(new := io.BytesIO(), "w") as copy,
    ):
        names = [name for name in old.namelist() if not re.search("theme|docProps|/$", name)]
        chosen = names[random.integers(len(names))]
        for name in old.namelist():
            copy.writestr(
                name, damaged(old.read(name), random) if name == chosen else old.read(name)
            )
    return new.getvalue()


def outcome(reader, content):
    signal.setitimer(signal.ITIMER_PROF, MAX_CPU_SECONDS)
    try:
        reader(content)
    except StreamSimError as error:
        assert 10 < len(str(error)) < 1500 and not LEAKS.search(str(error)), str(error)
        assert not isinstance(error.__context__, MemoryError | TooSlow)
        return "message"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return "read"


def too_slow(*_):
    raise TooSlow


def main(seed, copies, native_copies=0):
    """Prints each fault with what repeats it, and returns how many there were."""
    files = list(originals(native_copies > 0))
    resource.setrlimit(resource.RLIMIT_DATA, (MAX_BYTES, MAX_BYTES))
    signal.signal(signal.SIGPROF, too_slow)
    warnings.simplefilter("error", RuntimeWarning)
    counts, slowest = Counter(), 0
    for copy in range(copies):
        for name, reader, content in files:
            if copy >= native_copies and content.startswith((b"CDF", b"\x89HDF", b"ZDSS")):
                continue
            random = np.random.default_rng([seed, copy, *name.encode()])
            if content.startswith(b"PK") and random.random() < 0.8:
                content = damaged_inside(content, random)
            else:
                for _ in range(random.integers(1, 4)):
                    content = damaged(content, random)
            started = time.process_time()
            try:
                counts[outcome(reader, content)] += 1
            except (Exception, TooSlow) as error:
                counts["fault"] += 1
                ours = [
                    f
                    for f in traceback.extract_tb(error.__traceback__)
                    if "-packages" not in f.filename
                ]
                print(
                    f"{name}, copy {copy}: {error!r:.200} at {ours[-1].filename}:{ours[-1].lineno}",
                    flush=True,
                )
            slowest = max(slowest, time.process_time() - started)
        # A run that is stopped early still says how far it got.
        print(f"{copy + 1} of {copies} copies: {dict(counts)}", flush=True)
    print(f"{counts.total()} files: {dict(counts)}. The slowest took {slowest:.1f} s of CPU.")
    return counts["fault"]


if __name__ == "__main__":
    sys.exit(bool(main(*map(int, sys.argv[1:]))))
