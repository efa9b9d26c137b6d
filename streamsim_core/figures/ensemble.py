"""Charts of one ensemble."""

import plotly.graph_objects as go

from streamsim_core.diagnostics.chart_data.envelope import Envelope
from streamsim_core.figures.style import MODEL_COLOURS, fan, line, new_figure, record_line


def envelope_figure(envelope: Envelope, colour: str) -> go.Figure:
    figure = new_figure(envelope.x_title, envelope.y_title, height=350)
    figure.add_traces(fan(envelope.x, envelope.levels, colour))
    others = (other for other in MODEL_COLOURS if other != colour)
    for number, flows in enumerate(envelope.traces, start=1):
        shown = True if number == 1 else "legendonly"  # three at once hide the bands
        trace = line(f"Trace {number}", envelope.x, flows, next(others), 1.5, visible=shown)
        figure.add_trace(trace)
    figure.update_layout(legend_traceorder="normal")
    return figure.add_trace(record_line(envelope.x[: len(envelope.recorded)], envelope.recorded))
