"""Charts of daily flows."""

import numpy as np
import plotly.graph_objects as go

from streamsim_core.arrays import Floats
from streamsim_core.data.seasons import Seasons
from streamsim_core.diagnostics.statistics.comparison import QuantileBands
from streamsim_core.figures.style import NEUTRAL, OUTSIDE_COLOUR, fan, line, new_figure, record_line


def distribution_figure(bands: QuantileBands, colour: str) -> go.Figure:
    """One model's bands under the record's curve; logarithmic if that spans a factor of 30."""
    (levels,) = bands.models.values()
    figure = new_figure(bands.x_title, bands.y_title)
    figure.add_traces([*fan(bands.x, levels, colour), record_line(bands.x, bands.recorded)])
    lowest, highest = bands.recorded.min(), bands.recorded.max()
    if 0 < 30 * lowest < highest:
        figure.update_yaxes(type="log", range=np.log10([lowest / 3, highest * 2]), dtick="D2")
        figure.update_yaxes(minorloglabels="complete")
    return figure


def add_direct(figure: go.Figure, x: Floats, flows: Floats) -> None:
    """The daily k-NN's curve, beside those of the months shared out."""
    figure.add_trace(line("Daily k-NN", x, flows, OUTSIDE_COLOUR, 2.5, "dash"))


def hydrograph_figure(
    simulated: Floats, recorded: Floats, seasons: Seasons, y_title: str, colour: str
) -> go.Figure:
    """A year of days from each, with a grid line where each month starts."""
    figure, days = new_figure("", y_title), np.arange(1.0, len(simulated) + 1)
    figure.add_trace(line("A recorded year", days, recorded, NEUTRAL, 1.5))
    figure.add_trace(line("Simulated", days, simulated, colour))
    firsts = 1 + np.r_[0, seasons.days.astype(int).cumsum()[:-1]]
    return figure.update_xaxes(tickvals=firsts, ticktext=seasons.short_names, showgrid=True)
