"""Every work that the source or the docs cite has an entry in docs/bibliography.md."""

import calendar
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
BIBLIOGRAPHY = ROOT / "docs" / "bibliography.md"
CITING = (
    *("README.md", "docs/*.md", "assets/**/*.md"),
    *("app.py", "pages/*.py", "streamsim_core/**/*.py", "benchmarks/**/*.py"),
)
NAME = r"(?:Van )?[A-Z](?:'[A-Z])?[^\W\d_A-Z]+(?:-?[A-Z][a-z]+)?"
AUTHORS = rf"\b((?:{NAME}, )*{NAME} and {NAME}|{NAME} et al\.|{NAME})"
YEAR = r"((?:18|19|20)\d\d)(?=[),;])"
CITATION = re.compile(rf"{AUTHORS}(?:'s)? \(?{YEAR}")
MONTHS = {*calendar.month_name, *calendar.month_abbr}


def citations(text):
    """Each as (authors, year). A month with its year is a date."""
    found = CITATION.findall(re.sub(r"[\s#]+", " ", text))
    return {(authors, year) for authors, year in found if authors not in MONTHS}


def entries():
    """Each as (surnames, year)."""
    listed = re.findall(r"^- ([^(]+) \((\d{4})\)\. ", BIBLIOGRAPHY.read_text("utf-8"), re.M)
    return [(re.findall(NAME, authors), year) for authors, year in listed]


def has_entry(authors, year, listed):
    names = re.findall(NAME, authors)
    of_year = [surnames for surnames, published in listed if published == year]
    if authors.endswith("et al."):
        return any(len(surnames) > 2 and surnames[:1] == names for surnames in of_year)
    # A capitalised word and a comma may come just before the first author, as in "KGKA, Salas".
    return any(names[-len(surnames) :] == surnames for surnames in of_year)


def test_every_citation_has_an_entry():
    listed = entries()
    paths = {path for pattern in CITING for path in ROOT.glob(pattern)} - {BIBLIOGRAPHY}
    cited = {c: path.name for path in paths for c in citations(path.read_text("utf-8"))}
    assert ("Lall and Sharma", "1996") in cited
    assert {c: name for c, name in cited.items() if not has_entry(*c, listed)} == {}


@pytest.mark.parametrize(
    ("text", "known"),
    [
        ("as in Lall and\n    # Sharma (1996)", True),
        ("(Sharma, Tarboton and Lall 1997, eq. 15)", True),
        ("Nowak et al.'s (2010) method (October 1950)", True),
        ("(Sharma and O'Neill 2002; a note)", True),
        ("(Lall and Sharma 1997)", False),
        ("Sharma and Lall (1996)", False),
        ("Sharma (1996)", False),
        ("Hurst et al. (1951)", False),
    ],
)
def test_a_citation_must_match_in_authors_and_year(text, known):
    [citation] = citations(text)
    assert has_entry(*citation, entries()) == known
