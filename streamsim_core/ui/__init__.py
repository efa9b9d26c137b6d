"""The dashboard: navigation, state, caching and the widgets that pages share."""
