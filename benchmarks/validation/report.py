"""What an experiment returns, and its place in the document."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from streamsim_core.errors import StreamSimError

_END = "<!-- end -->"


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def markdown(self) -> str:
        lines = [self.header, ["---"] * len(self.header), *self.rows]
        return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


@dataclass(frozen=True)
class Claim:
    """A statement, what we measured of it, and whether that bears it out."""

    text: str
    evidence: str
    holds: bool


@dataclass(frozen=True)
class Result:
    tables: Sequence[Table]
    claims: Sequence[Claim] = ()

    def markdown(self) -> str:
        verdicts = [
            [claim.text, claim.evidence, "holds" if claim.holds else "**does not hold**"]
            for claim in self.claims
        ]
        closing = [Table(["Claim", "Our run", "Verdict"], verdicts)] if verdicts else []
        return "\n\n".join(table.markdown() for table in [*self.tables, *closing])


def figures(values: Iterable[float], digits: int = 2) -> list[str]:
    return [f"{value:z,.{digits}f}" for value in values]


def joined(values: Iterable[float], digits: int = 2) -> str:
    """Several figures in one cell."""
    return " / ".join(figures(values, digits))


def with_block(document: str, name: str, block: str) -> str:
    """The document with `block` between the markers of that name."""
    start = f"<!-- generated: {name} -->"
    before, _, rest = document.partition(start)
    old, end, after = rest.partition(_END)
    if not end or "<!-- generated" in old:
        raise StreamSimError(f"The document has no place for {name}. Add {start} and {_END}.")
    return f"{before}{start}\n\n{block}\n\n{_END}{after}"
