"""NP with long memory (Sharma and O'Neill 2002, as Li and Singh 2014, section 4.3, describe it)."""

from streamsim_core.models.frame.features import Features
from streamsim_core.models.np import KernelModel


class KernelLongMemory(KernelModel):
    name = "npl"
    label = "NPL"
    title = "Kernel model with long memory"
    summary = (
        "The kernel model, following both last month and the past 12 months' total, so it makes "
        "new flows and carries wet and dry spells from year to year. Smoothing in three "
        "dimensions adds variance and blurs each month's skew and lowest flows."
    )

    def _features(self) -> Features:
        return Features((1,), past_year=True)
