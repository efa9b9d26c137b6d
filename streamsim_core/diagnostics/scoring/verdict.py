"""The scorecard in plain words: what is like the record, which is not what is fit for planning."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import hypot, isfinite

from streamsim_core.diagnostics.scoring.groups import GROUPS, PURPOSES
from streamsim_core.diagnostics.scoring.scorecard import Discrepancy, Score
from streamsim_core.diagnostics.statistics.statistic import Statistic
from streamsim_core.errors import listed

AS_FITTED = (
    "Models are judged here without record uncertainty, because wider bands would pass more checks."
)
CAVEAT = (
    "Scores are in-sample: they measure likeness to the record that each model was fitted to, not "
    f"fitness for planning. {AS_FITTED} Even a true model scores only about 0.5 on a record it was "
    "not fitted to. A tie is a difference that another seed could reverse."
)
PLANNING = (
    "These scores cannot show that a model's risks come true; only years that it did not see can. "
    "Plan with record uncertainty on, whichever model you choose."
)
_WEAK = 0.5
_FAILING = 0.35
# Not the usual two: resampling understates the noise of a count of hits and misses.
_TIE_ERRORS = 3
_COPYING = 0.5
_CLEAR_LEAN = 0.6  # four traces in five on the same side of the record
_TOO_WIDE = 1.4
_FOR_PLANNERS = ("drought", "storage")


@dataclass(frozen=True)
class Verdict:
    """What the scorecard shows, in sentences."""

    headline: str
    best_for: dict[str, str]
    """For each aspect of the river, which model is most like the record."""
    cautions: list[str]
    planning: str = PLANNING
    """What can be said of fitness for planning. No in-sample score changes it."""


def verdict(scores: Mapping[str, Score]) -> Verdict:
    """Rank the named scores and say their faults, by the rules in docs/diagnostics.md."""
    candidates = {name: score for name, score in scores.items() if not score.replays}
    cautions = [*filter(None, (_caution(name, score) for name, score in scores.items()))]
    if not candidates:
        return Verdict(
            "Each model here replays the record, so the scores say nothing.", {}, cautions
        )
    best_for = {purpose: _best_for(purpose, candidates) for purpose in PURPOSES}
    return Verdict(_headline(candidates), best_for, cautions)


def weakest_statistic(score: Score, group: str) -> tuple[Statistic, Discrepancy]:
    """The statistic of the group in which the traces lean furthest from the record."""
    pairs = zip(GROUPS[group].statistics, score.discrepancies[group], strict=True)
    return max(pairs, key=lambda pair: abs(pair[1].lean) if isfinite(pair[1].lean) else -1)


def _leaders(purpose: str, scores: Mapping[str, Score]) -> list[str]:
    """The best model, then those within its sampling noise."""
    ranked = sorted(scores, key=lambda name: -scores[name].purposes[purpose][0])
    best, error = scores[ranked[0]].purposes[purpose]
    return [
        name
        for name in ranked
        for value, own_error in [scores[name].purposes[purpose]]
        if best - value <= _TIE_ERRORS * hypot(error, own_error)
    ]


def _headline(scores: Mapping[str, Score]) -> str:
    leaders = _leaders("fidelity", scores)
    share = f"{100 * scores[leaders[0]].numbers['fidelity']:.0f} of 100 in-sample checks"
    if len(leaders) > 1:
        return f"{listed(leaders)} tie as closest to the record, passing up to {share}."
    closest = "is closest to the record, passing" if len(scores) > 1 else "passes"
    return f"{leaders[0]} {closest} {share}."


def _best_for(purpose: str, scores: Mapping[str, Score]) -> str:
    if purpose == "high flows":
        scores = {name: score for name, score in scores.items() if score.numbers["records"] > 0}
    if not scores:
        return "none goes beyond the record"
    leaders = _leaders(purpose, scores)
    if not leaders:
        return "undefined for this record"
    best = scores[leaders[0]].purposes[purpose][0]
    if best < _WEAK:
        return f"none is close to the record (at best {best:.2f})"
    if len(leaders) > 1:
        return f"{listed(leaders)} tie as closest"
    return f"{leaders[0]} is {'closest' if len(scores) > 1 else 'close'} to the record ({best:.2f})"


def _caution(name: str, score: Score) -> str | None:
    if score.replays:
        return f"{name} replays the record, so its scores say nothing; it is never ranked."
    habits = []
    if score.numbers["novelty"] < _COPYING:
        never = " and never beats its highest flows" if score.numbers["records"] == 0 else ""
        habits.append(f"copies the record's months{never}")
    if score.numbers["spread"] > _TOO_WIDE:
        habits.append("has traces that differ too much, which flatters its scores")
    faults = {group: fault for group in GROUPS if (fault := _fault(score, group))}
    # The first of the basic groups to fail is usually the cause of the later failures.
    basic = [fault for group, fault in faults.items() if group not in _FOR_PLANNERS][:1]
    told = listed([*basic, *(faults[group] for group in _FOR_PLANNERS if group in faults)])
    if habits:
        return f"{name} {listed(habits)}{f'; its {told}' if told else ''}."
    return f"{name}: its {told}." if told else None


def _fault(score: Score, group: str) -> str | None:
    statistic, discrepancy = weakest_statistic(score, group)
    # A true model misses any one number half the time, so one number alone is no evidence.
    clear = abs(discrepancy.lean) > _CLEAR_LEAN and (
        discrepancy.seasons > 1 or score.numbers[group] < _WEAK
    )
    if not (clear or score.numbers[group] < _FAILING):
        return None
    subject, low, high = statistic.fault
    if not abs(discrepancy.lean) > _CLEAR_LEAN / 2:
        return f"{subject} are too {low} in some months and too {high} in others"
    direction = f"too {high if discrepancy.lean > 0 else low}"
    if statistic.unit == "none":
        values = f"{discrepancy.simulated:.2f} against {discrepancy.recorded:.2f}"
        return f"{subject} are {direction} ({values})"
    error = discrepancy.simulated / discrepancy.recorded - 1 if discrepancy.recorded > 0 else 0
    if error * discrepancy.lean <= 0 or abs(error) < 0.005:
        return f"{subject} are {direction}"
    return f"{subject} are {abs(error):.0%} {direction}"
