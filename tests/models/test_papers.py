"""Claims of the papers that are quick to repeat. docs/validation.md has the rest."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kendalltau, multivariate_normal

from benchmarks.validation import lall, li, prairie, sharma, synthetic
from benchmarks.validation.report import Claim, Result, with_block
from streamsim_core import StreamSimError
from tests.models.support import judged
from tests.support import RIVERS, river, seasonal_flows, shared


def failures(result):
    assert result.claims
    return [claim for claim in result.claims if not claim.holds]


def test_np1_reproduces_sharmas_table_1():
    shared("judge.py")
    _, (_, medians, _) = sharma.setar_correlations()
    assert medians == pytest.approx([0.041, -0.396, 0.377, 0.131, -0.039], abs=0.06)


@pytest.mark.parametrize("experiment", [lall.table_1, lall.setar, sharma.appendix_b])
def test_claims_about_synthetic_series_hold(experiment):
    shared("judge.py")
    assert not failures(experiment())


@pytest.mark.parametrize("experiment", [lall.weber, prairie.may])
def test_neighbour_models_keep_two_peaks_that_par_loses(experiment):
    shared("data", "rivers")
    assert not failures(experiment())


def test_true_density_of_an_ar1_is_the_bivariate_normal():
    grid = np.arange(-5.9, 6, 0.2)
    exact = multivariate_normal(cov=[[1, 0.5], [0.5, 1]]).pdf(np.dstack(np.meshgrid(grid, grid)))
    assert synthetic.ar1(0.5).joint_density(grid) == pytest.approx(exact, abs=1e-6)


def test_kendalls_tau_agrees_with_scipy_despite_ties():
    flows = seasonal_flows().round(-1).reshape(1, -1, 12)
    january_after_november = kendalltau(flows[0, 1:, 0], flows[0, :-1, 10]).statistic
    assert li.kendall(flows, lags=(2,))[0, 0] == pytest.approx(january_after_november)


def test_regenerating_replaces_one_block_and_keeps_the_prose():
    document = "A\n<!-- generated: a -->old<!-- end -->\nB\n<!-- generated: b -->kept<!-- end -->"
    block = Result([], [Claim("It floats", "it sank", holds=False)]).markdown()
    assert "does not hold" in block
    assert with_block(document, "a", block) == document.replace("old", f"\n\n{block}\n\n")


@pytest.mark.parametrize(
    "document", ["", "<!-- generated: a -->B<!-- generated: b --><!-- end -->"]
)
def test_a_missing_marker_is_refused(document):
    with pytest.raises(StreamSimError, match="no place for a"):
        with_block(document, "a", "new")


@pytest.mark.long
def test_the_judges_scores_over_the_reference_rivers():
    scores = {
        name: pd.DataFrame(judged(name, river(source)) for source in RIVERS).mean()
        for name in ("np", "npl", "kgka", "mrs", "mknn")
    }
    for name, least in {"mrs": 0.68, "np": 0.62, "npl": 0.62, "kgka": 0.55}.items():
        assert scores[name]["fidelity"] >= least
    assert scores["mrs"]["novelty"] >= 0.85
    assert scores["mrs"]["memory"] > scores["mknn"]["memory"]
