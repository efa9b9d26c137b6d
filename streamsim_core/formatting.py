"""Numbers as a room would say them."""

import numpy as np

from streamsim_core.data.units import UNKNOWN, pretty_unit


def amount(value: float, unit: str = UNKNOWN) -> str:
    """A number to three significant figures, with its unit."""
    rounded = float(f"{value:.3g}")
    number = (
        f"{rounded:,.0f}" if abs(rounded) >= 100 else np.format_float_positional(rounded, trim="-")
    )
    return number if unit == UNKNOWN else f"{number} {pretty_unit(unit)}"


def in_100(share: float) -> str:
    """A share as "12 of 100", never rounding a rare event to none or all."""
    if 0 < share < 0.005:
        return "under 1 of 100"
    return "over 99 of 100" if 0.995 <= share < 1 else f"{100 * share:.0f} of 100"
