"""The views of the Diagnostics page. Each draws its controls, a sentence and a chart."""
