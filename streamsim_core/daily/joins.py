"""Bending the ends of months to meet, so that the step between them is a recorded one."""

from dataclasses import dataclass

import numpy as np

from streamsim_core.arrays import Floats

RAMP = np.linspace(1, 0, 8)[:-1] ** 2
"""How much of a join's correction each day takes, counting away from the join."""
_ROUNDS = 4
_GAINS = (0.02, 5.0)  # a stronger bend would make a flood or a dry spell of its own


@dataclass(frozen=True)
class MonthEnds:
    """The ends of daily shapes whose mean is 1."""

    eve: Floats
    """The donor's day before its first."""
    last: Floats
    head: Floats
    """The share of the volume that lies under the ramp at the start."""
    tail: Floats


def ends_of(shapes: Floats, eves: Floats) -> Floats:
    """The fields of `MonthEnds` on axis 0, for shapes whose last axis is the day."""
    head, tail = shapes[..., : len(RAMP)] @ RAMP, shapes[..., -len(RAMP) :] @ RAMP[::-1]
    return np.stack([eves, shapes[..., -1], head / shapes.shape[-1], tail / shapes.shape[-1]])


def bends(means: Floats, ends: MonthEnds) -> Floats:
    """Each month's scale and its gains at start and end, on axis 0. Months are the last axis.

    A month's last day and the next donor's eve stand for the same day, so both move to their
    geometric mean. Restoring the volumes parts them a little, hence the rounds.
    """
    scale, first, last = means, np.ones_like(means), np.ones_like(means)
    for _ in range(_ROUNDS):
        left, right = (scale * last * ends.last)[..., :-1], (scale * first * ends.eve)[..., 1:]
        left, right = np.sqrt(left), np.sqrt(right)
        last[..., :-1] *= np.divide(right, left, out=np.ones_like(left), where=left > 0)
        first[..., 1:] *= np.divide(left, right, out=np.ones_like(left), where=right > 0)
        first, last = first.clip(*_GAINS), last.clip(*_GAINS)
        scale = means / (1 + (first - 1) * ends.head + (last - 1) * ends.tail)
    return np.stack([scale, first, last])


def bend(shapes: Floats, scale: Floats, first: Floats, last: Floats) -> None:
    """Turn shapes, whose last axis is the day, into flows in place."""
    shapes *= scale[..., None]
    shapes[..., : len(RAMP)] *= 1 + (first[..., None] - 1) * RAMP
    shapes[..., -len(RAMP) :] *= 1 + (last[..., None] - 1) * RAMP[::-1]
