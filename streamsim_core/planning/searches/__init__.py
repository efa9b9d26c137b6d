"""Questions that take many runs of the reservoir."""
