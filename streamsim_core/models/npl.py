"""NP with long memory (Sharma and O'Neill 2002, as Li and Singh 2014, section 4.3, describe it)."""

from streamsim_core.data.site_series import SiteSeries
from streamsim_core.models.frame.features import Features
from streamsim_core.models.np import KernelModel


class KernelLongMemory(KernelModel):
    """NPL, the kernel model with long memory of Sharma and O'Neill (2002).

    The flow is drawn from a Gaussian kernel estimate of its density, conditional on last month's
    flow and the past 12 months' total. It follows the account in Li and Singh (2014, section 4.3),
    so details may differ from the original.

    Choose it for droughts, on a record with negative flows.
    """

    name = "npl"
    label = "NPL"
    title = "Kernel model with long memory"
    summary = (
        "The kernel model, following both last month and the past 12 months' total, so it makes "
        "new flows and carries wet and dry spells from year to year. Smoothing in three "
        "dimensions adds variance and blurs each month's skew and lowest flows."
    )

    def _features(self, series: SiteSeries) -> Features:
        return Features((1,), past_year=True)
