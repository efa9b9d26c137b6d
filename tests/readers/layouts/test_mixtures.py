"""Known records in random mixes of layout, step, spelling, language and decoy columns."""

from random import Random

import numpy as np
import pandas as pd
import pytest

from streamsim_core.errors import Question
from streamsim_core.readers import read_content

WORDS = ("date", "year", "month", "day", "station", "flow", "level", "rain", "temperature")
LANGUAGES = [
    dict(zip(WORDS, words.split(), strict=True))
    for words in (
        "Date Year Month Day Station Discharge Stage Prec Tmax",
        "Fecha Año Mes Día Estación Caudal Nivel Lluvia Temp",
        "Data Ano Mês Dia Estação Vazão Cota Chuva Temperatura",
        "Date Année Mois Jour Station Débit Hauteur Pluie Tmoy",
        "Datum Jahr Monat Tag Messstelle Abfluss W Niederschlag T",
        "Data Anno Mese Giorno Stazione Portata Livello Pioggia Tmed",
        "Datum Jaar Maand Dag Station Afvoer Waterstand Neerslag Temp",
        "date yr mo dd site Q H P T",
    )
]
STEPS = {"6h": 160, "D": 90, "7D": 60, "MS": 48, "YS": 30}
SPELLINGS = ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d%b%Y", "%Y%m%d", "%d/%m/%y"]
GAUGES = ["Alder Creek", "Río Alto", "09380000", "Snow River"]


def time_columns(times, step, words, rng):
    if rng.random() < 0.6 or step == "7D":
        spelling = rng.choice(SPELLINGS)
        if step == "6h" and rng.random() < 0.5:
            return {words["date"]: times.strftime(spelling), "Time": times.strftime("%H:%M")}
        clock = rng.choice([" %H:%M", " %H%M", " %I:%M %p"]) if step == "6h" else ""
        return {words["date"]: times.strftime(spelling + clock)}
    parts = {words["year"]: times.year}
    if step == "D" and rng.random() < 0.5:
        return parts | {words["day"]: times.day_of_year}
    parts |= {words["month"]: times.month} if step != "YS" else {}
    parts |= {words["day"]: times.day} if step in ("6h", "D") else {}
    return parts | ({"Hour": times.hour} if step == "6h" else {})


def decoys(flow, words, rng):
    noise, count = np.random.default_rng(rng.randrange(99)), len(flow)
    every = {
        words["level"] + rng.choice(["", " (cm)"]): (40 * flow**0.4).round(1),
        words["rain"]: noise.exponential(3, count).round(1),
        words["temperature"]: noise.normal(4, 8, count).round(1),
        rng.choice(["QC", "methode", "k"]): noise.choice([10, 20, 30], count),
        rng.choice(["n", "step"]): np.arange(count),
        "sensor": np.full(count, 7),
    }
    return dict(rng.sample(sorted(every.items(), key=lambda item: item[0]), rng.randrange(4)))


def written(seed):
    """The file, the flows that it holds as a table of days, months or years, and if it is plain."""
    rng = Random(seed)
    words, step = rng.choice(LANGUAGES), rng.choice(list(STEPS))
    times = pd.date_range("1988-01-01", periods=STEPS[step], freq=step)
    layout = rng.choice(["one gauge", "one gauge", "wide", "long"])
    sites = GAUGES[: 1 if layout == "one gauge" else rng.randint(2, 4)]
    flows = np.random.default_rng(seed).lognormal(3, 0.8, (len(times), len(sites))).round(2)
    when = time_columns(times, step, words, rng)
    name = rng.choice([words["flow"], words["flow"] + " (m³/s)", "Alder [m3/s]", "Alder"])
    if layout == "wide":
        table = pd.DataFrame(when | dict(zip(sites, flows.T, strict=True)))
    else:
        table = pd.concat(
            pd.DataFrame({words["station"]: site, **when, name: flow})
            for site, flow in zip(sites, flows.T, strict=True)
        )
        table = table.drop(columns=words["station"]) if layout == "one gauge" else table
        for heading, values in decoys(table[name].to_numpy(), words, rng).items():
            table.insert(rng.choice([table.columns.get_loc(name), table.shape[1]]), heading, values)
    separator, decimal = rng.choice([",.", ";,", ";.", "\t.", "|."])
    text = table.to_csv(sep=separator, decimal=decimal, index=False)
    known = pd.DataFrame(flows, times)
    known = known.resample("D").mean() if step == "6h" else known
    values = known.to_numpy().repeat(7 if step == "7D" else 1, axis=0)
    return text.encode(), values, layout == "wide"


def is_read_rightly(seed):
    """False for a question."""
    content, values, is_plain = written(seed)
    try:
        record = read_content(content).record
    except Question as question:
        assert not is_plain or question.option == "date_order"
        return False
    assert str(record.start) == "1988-01-01", seed
    np.testing.assert_allclose(record.values, values, err_msg=f"seed {seed}")
    return True


@pytest.mark.parametrize("first", range(0, 60, 30))
@pytest.mark.slow
def test_each_comes_back_right_or_as_a_question(first):
    assert np.mean([is_read_rightly(seed) for seed in range(first, first + 30)]) > 0.7
