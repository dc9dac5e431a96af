"""Small simulated inputs with planted faults. Each function gives the findings of one of them."""

import io
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import polars as pl
import pyreadstat
import xlsxwriter
from scipy.special import expit

import scorelab
from scorelab.api.inputs import load
from scorelab.api.options import given_options
from scorelab.engines.grouping import group_parquet
from scorelab.engines.plan import Plan
from scorelab.models.card_file import load_card
from scorelab.reading.options import ReadOptions
from scorelab.reading.reader import read_bytes
from scorelab.report.catalogue import section_of
from scorelab.report.review_file import load_review, save_review
from scorelab.report.run import Run
from scorelab.sample.book import resolve
from scorelab.spec.roles import Roles, Score
from scorelab.spec.spec import ClassModelling, Selection, Spec, ThreeClasses, WhatIf
from tests import cards, extracts

# The faults are large, so that no check should depend on the seed.
SEED = 0
OUTCOME = {"outcome": "default"}
SCORED = OUTCOME | {"score": "score", "higher_is": "safer"}
TWO_SCORES = SCORED | {"score": ["score", "rival"]}
LOSSES = {"lgd_estimate": "estimate", "lgd_realised": "realised"}
AMOUNT = {"outcome": "realised", "score": "estimate", "higher_is": "riskier"}


def book_of(source, settings=None, **options):
    """`options` are the keywords of `validate`, and `settings` what only the dashboard sets."""
    command = "screen" if options.keys().isdisjoint({"score", "pd", *LOSSES}) else "review"
    book, _ = load(command, source, given_options(command, options), None)
    return resolve(book.table, replace(book.named, **settings), command) if settings else book


def shown(sections, source, settings=None, **options):
    book = book_of(source, settings, **options)
    return [found for name in sections.split() for found in section_of(name, book).findings]


def in_the_verdict(source, settings=None, **options):
    return Run(book_of(source, settings, **options)).story.findings


def generator(stream=0):
    return np.random.default_rng([SEED, stream])


def drawn(chances, stream=0):
    return (generator(100 + stream).random(len(chances)) < chances).astype(int)


def loans(rows=2000, stream=0):
    """A sound book: a Gini of about 60%, and a PD of about 15% that is right."""
    risk = generator(stream).normal(size=rows)
    pds = expit(-2.2 + 1.3 * risk)
    return pd.DataFrame(
        {
            "score": 600 - 50 * risk,
            "pd": pds,
            "grade": np.searchsorted([0.04, 0.08, 0.15, 0.3], pds) + 1,
            "default": drawn(pds, stream),
        }
    )


def unranked(frame):
    return frame.assign(score=generator(50).permutation(frame.score))


def stacked(column, parts):
    return pd.concat(
        [part.assign(**{column: name}) for name, part in parts.items()], ignore_index=True
    )


def every(step, frame):
    return np.arange(len(frame)) % step == 0


def workouts(rows=600, stream=0):
    random = generator(stream)
    estimate = random.uniform(0.1, 0.8, rows)
    return pd.DataFrame({"estimate": estimate, "realised": estimate + random.normal(0, 0.1, rows)})


# The data


@cache
def sound_book():
    return shown("data cutoffs", loans(), **SCORED)


@cache
def gaps_among_the_bads():
    frame = loans().assign(
        date=pd.Timestamp(2022, 6, 30), segment="SME", ead=generator().random(2000)
    )
    lost = (frame.default == 1) & every(2, frame)
    frame.loc[lost, ["score", "pd"]] = np.nan
    frame.loc[(frame.default == 1) & every(5, frame), "ead"] = 0
    frame.loc[(frame.default == 1) & every(3, frame), ["date", "segment"]] = None
    roles = {"pd": "pd", "date": "date", "segment": "segment", "weight": "ead"}
    return shown("data calibration", frame, **SCORED, **roles, weights_are="exposure")


@cache
def untidy_extract():
    frame = loans().assign(
        customer=[None if at % 4 else "none given" for at in range(2000)],
        date=pd.Timestamp(2022, 6, 30),
        ead=np.resize([100.0, 250.0, -20.0], 2000),
        sampling_weight=np.resize([1, 5], 2000),
        count=np.resize([1, 2, 3], 2000),
    )
    frame.loc[every(8, frame), "customer"] = [f"C{at}" for at in range(250)]
    frame.loc[every(3, frame), "score"] = np.nan
    return shown("data", frame, **SCORED, pd="pd", id="customer", date="date", exposure="ead")


@cache
def doubtful_labels():
    frame = loans().assign(default=np.resize(["bad", "bad", "bad", "good", "late"], 2000))
    return shown("data", frame, **SCORED, bad="bad", leave_out=[])


@cache
def even_labels():
    frame = loans().assign(default=np.resize(["left", "right"], 2000))
    return shown("data", frame.iloc[1:], **SCORED)


@cache
def leaking_score():
    frame = loans()
    return shown("data", frame.assign(score=frame.score - 500 * frame.default), **SCORED)


@cache
def only_bads_at_the_worst_score():
    frame = unranked(loans())
    frame.loc[:29, ["score", "default"]] = 200, 1
    return shown("data", frame, **SCORED)


def _with_a_pd_of_1(default, **options):
    frame = loans()
    frame.loc[:99, ["pd", "default"]] = 1, default
    return shown("data", frame, **SCORED, pd="pd", **options)


@cache
def bads_with_a_pd_of_1():
    return _with_a_pd_of_1(1)


@cache
def bads_with_a_pd_of_1_kept():
    return _with_a_pd_of_1(1, keep_defaulted=True)


@cache
def goods_with_a_pd_of_1():
    return _with_a_pd_of_1(0)


@cache
def grade_without_a_count():
    frame = pd.DataFrame({"pd": [0.01, 0.05, 0.2], "n": [900, 500, 200], "bads": [None, 25, 40]})
    return shown("data", frame, outcome="bads", obligors="n", pd="pd")


@cache
def no_recent_defaults():
    frame = stacked("year", {2021: loans(), 2022: loans(stream=1).assign(default=0)})
    return shown("data", frame, **SCORED, pd="pd", date="year")


@cache
def defaults_after_the_as_of_date():
    frame = stacked("year", {2020: loans(), 2023: loans(stream=1)})
    return shown("data", frame, **SCORED, date="year", as_of="2021-12-31")


@cache
def words_for_dates():
    frame = loans().assign(date=np.resize(["spring", "autumn"], 2000))
    return shown("data", frame, **SCORED, date="date")


@cache
def grouped_by_an_engine():
    frame = loans(6000).assign(estimate=0.4, realised="open", ead="large")
    earlier = loans(600).assign(customer_id=np.arange(600) // 3)
    lazy = pl.from_pandas(frame).lazy()
    return shown("data", lazy, **SCORED, **LOSSES, exposure="ead", development=earlier)


@cache
def default_in_the_other_sample():
    frame = loans(600).assign(customer=np.arange(600), scored="2021-12-31", defaulted="")
    frame.loc[:29, "defaulted"] = "2022-02-15"
    earlier = frame.assign(scored="2021-06-30", defaulted="")
    earlier.loc[30:59, "defaulted"] = "2021-09-15"
    named = {"id": "customer", "date": "scored", "default_date": "defaulted", "as_of": "2022-12-31"}
    return shown("data", pl.from_pandas(frame).lazy(), **SCORED, **named, development=earlier)


def panel_on_an_engine():
    frame = loans(6000).assign(customer=np.arange(6000) // 3)
    return shown("data", pl.from_pandas(frame).lazy(), **SCORED, id="customer")


# Sections without a result


@cache
def two_scores_without_a_default():
    frame = loans().assign(rival=lambda f: f.score, default=0)
    return in_the_verdict(frame, **TWO_SCORES, pd="pd", bad="1")


@cache
def unusable_columns():
    frame = loans().assign(
        pd=lambda f: -f.pd,
        date=np.resize(["spring", "autumn"], 2000),
        segment=[f"Branch {at}" for at in range(2000)],
        later=np.nan,
        estimate=np.nan,
        realised=np.nan,
    )
    roles = {"pd": "pd", "date": "date", "segment": "segment", "grade": "grade"}
    classes = ThreeClasses("realised", cuts=(0.2, 0.8))
    return in_the_verdict(
        frame, {"reviewed_classes": classes}, **SCORED, **LOSSES, **roles, next_grade="later"
    )


def development_without_the_segment():
    now, before = loans().assign(segment="SME"), loans(stream=1).assign(segment="Retail")
    return in_the_verdict(now, **SCORED, development=before, segment="segment", only_segment="SME")


def copies_of_development():
    twice = pd.concat([loans(), loans()], ignore_index=True)
    return shown("data", twice, **SCORED, development=twice[::-1])


def spike_in_the_score():
    return shown("data", loans().assign(score=lambda f: f.score.mask(every(5, f), 600)), **SCORED)


def one_year_and_the_outcome_not_named():
    return in_the_verdict(loans().assign(year=2022), score="score", date="year")


def last_year_without_outcomes():
    years = {2020: loans(), 2021: loans(20, 1), 2022: loans(stream=2).assign(default=np.nan)}
    return shown("data periods", stacked("year", years), **SCORED, date="year")


def accepted_applicants():
    return shown("development", loans().query("score > 575"), **SCORED, development=loans(stream=1))


def lowered_pd_without_outcomes():
    now = loans().drop(columns="default").assign(pd=lambda f: f.pd / 3)
    return in_the_verdict(now, score="score", pd="pd", development=loans(stream=1))


def two_grades_in_a_month():
    frame = loans(400).assign(customer=np.arange(400) // 4, year=np.resize([2020, 2021], 400))
    return shown("migration", frame, **SCORED, grade="grade", id="customer", date="year")


# Discrimination


@cache
def beaten_by_a_rival():
    frame = loans(4000)
    frame = unranked(frame.assign(rival=frame.score.mask(every(10, frame))))
    return shown("data roc cutoffs", frame, **TWO_SCORES)


@cache
def grades_as_the_score():
    return shown("cutoffs", loans(), **OUTCOME, score="grade", higher_is="riskier")


@cache
def extreme_shape():
    return shown("what_if", loans(), {"what_if": WhatIf(gini=0.3, first_shape=0.4)}, **SCORED)


@cache
def amounts_ranked_backwards():
    frame = workouts().assign(rival=lambda f: -f.estimate)
    frame["realised"] = np.exp(-8 * frame.realised)
    scores = Score("estimate", "riskier"), Score("rival", "riskier")
    classes = ThreeClasses("realised", cuts=(0.01, 0.08), scores=scores)
    return shown("concordance surface", frame, {"reviewed_classes": classes}, **AMOUNT)


@cache
def negative_amounts():
    return shown("concordance", workouts().assign(realised=lambda f: f.realised - 2), **AMOUNT)


@cache
def weak_segment():
    parts = {"Retail": loans(8000), "Cards": loans(8000, 1), "SME": unranked(loans(4000, 2))}
    frame = stacked("segment", parts | {"Ships": loans(15, 3)})
    return shown("segments", frame, **SCORED, segment="segment")


@cache
def harmful_overrides():
    frame = loans().assign(model=lambda f: f.grade, agency=lambda f: f.grade)
    frame.loc[every(2, frame), "grade"] = generator(1).integers(1, 6, 1000)
    roles = {"grade": "grade", "model_grade": "model", "external_grade": "agency"}
    return shown("migration", frame, **SCORED, **roles)


@cache
def agency_with_its_own_scale():
    frame = loans()
    frame["agency"] = np.array(["AAA", "AA", "A", "BBB", "BB"])[frame.grade - 1]
    return shown("migration", frame, **SCORED, grade="grade", external_grade="agency")


# Three classes


@cache
def five_high_losses():
    frame = workouts().assign(realised=lambda f: f.realised.clip(upper=0.7))
    frame.loc[:4, "realised"] = 1
    classes = ThreeClasses("realised", cuts=(0.3, 0.9), scores=(Score("estimate", "riskier"),))
    return shown("surface", frame, {"three_classes": classes}, **AMOUNT)


@cache
def classes_with_a_useless_predictor():
    """The predictor is all but evenly spread in each class, by construction."""
    frame = workouts().assign(
        realised=np.resize([0.1, 0.5, 0.9], 600) + np.arange(600) / 1e5,
        region=np.resize(["North", "South"], 600),
    )
    frame.loc[:5, "region"] = "North"
    frame.loc[2, "region"] = "South"
    modelling = ClassModelling(("region",), own_split=True)
    classes = ThreeClasses("realised", cuts=(0.2, 0.8), model="fitted", modelling=modelling)
    return shown("surface", frame, {"three_classes": classes}, **AMOUNT, development=frame[:-6])


# Calibration


def graded(pds, rates, cases=2000):
    """A book with exactly these default rates."""
    parts = {
        at: pd.DataFrame({"pd": each, "default": (np.arange(cases) < rate * cases).astype(int)})
        for at, (each, rate) in enumerate(zip(pds, rates, strict=True), 1)
    }
    return stacked("grade", parts)


@cache
def mispriced_grade():
    frame = graded([0, 0.02, 0.04, 0.08, 0.16], [0, 0.15, 0.04, 0.08, 0.16])
    return shown("calibration", frame, **OUTCOME, pd="pd", grade="grade")


def _halves(column, sound, mispriced):
    pds = [0.02, 0.05, 0.1]
    return stacked(column, {sound: graded(pds, pds), mispriced: graded(pds, [0.05, 0.1, 0.2])})


@cache
def mispriced_segment():
    frame = _halves("segment", "Retail", "SME")
    return shown("calibration", frame, **OUTCOME, pd="pd", segment="segment")


@cache
def mispriced_year():
    return shown("calibration", _halves("year", 2021, 2022), **OUTCOME, pd="pd", date="year")


# Stability


@cache
def decayed_since_development():
    def with_inputs(frame, mean):
        values = generator(60 + mean).normal(mean, size=(7, len(frame)))
        return frame.assign(**{f"input {at}": each for at, each in enumerate(values)})

    now = unranked(loans()).assign(score=lambda f: f.score - 60)
    now["grade"] = np.resize(range(1, 13), 2000)
    before = with_inputs(loans(stream=1), 0).assign(grade=np.resize(range(1, 21), 2000))
    inputs = [f"input {at}" for at in range(7)]
    return shown(
        "development",
        with_inputs(now, 1),
        **SCORED,
        grade="grade",
        development=before,
        input=inputs,
    )


@cache
def other_shape_than_at_development():
    def binormal(spread, stream):
        bad, noise = np.arange(4000) % 4 == 0, generator(stream).normal(size=4000)
        score = np.where(bad, spread * noise - 0.8 * np.hypot(1, spread), noise)
        return pd.DataFrame({"score": score, "default": bad.astype(int)})

    return shown("development", binormal(1.5, 0), **SCORED, development=binormal(0.7, 1))


@cache
def untidy_development():
    ids = np.arange(2000)
    before = loans(stream=1).assign(
        customer=ids + 1000, pd=lambda f: 100 * f.pd, default=lambda f: 1 - f.default
    )
    before.loc[every(4, before), "score"] = np.nan
    now = loans().assign(customer=ids)
    return shown("data development", now, **SCORED, pd="pd", id="customer", development=before)


@cache
def weak_last_year():
    last = unranked(loans(4000, 3))
    last["score"] -= 40
    years = {2019: loans(12_000), 2020: loans(12_000, 1), 2021: loans(15, 2), 2022: last}
    return shown("periods", stacked("year", years), **SCORED, date="year")


def _migrating(later):
    frame = loans(4000)
    return shown(
        "migration", frame.assign(later=later), **SCORED, grade="grade", next_grade="later"
    )


@cache
def best_grade_jumps_to_the_worst():
    return _migrating(lambda f: f.grade.mask((f.grade == 1) & every(3, f), 5))


@cache
def code_for_having_left():
    return _migrating(lambda f: f.grade.mask(every(5, f), 0))


# Losses


@cache
def underestimated_pool():
    def pool(estimate, realised, stream):
        noise = generator(stream).normal(0, 0.05, 200)
        return pd.DataFrame({"estimate": estimate, "realised": realised + noise})

    frame = pd.concat([pool(0.2, 0.18, 0), pool(0.4, 0.38, 1), pool(0.6, 0.95, 2)])
    short = frame.estimate == 0.6
    frame = frame.assign(
        segment=np.where(short, "SME", "Retail"), year=np.where(short, 2022, 2021), ead=1000
    )
    return shown(
        "lgd",
        frame.reset_index(drop=True),
        **LOSSES,
        segment="segment",
        date="year",
        exposure="ead",
    )


@cache
def recoveries_for_estimates():
    frame = workouts().assign(rival=lambda f: f.estimate, estimate=lambda f: 1 - f.estimate)
    scores = Score("estimate", "riskier"), Score("rival", "riskier")
    classes = ThreeClasses("realised", cuts=(0.3, 0.6), scores=scores)
    return shown("lgd surface", frame, {"reviewed_classes": classes}, **LOSSES, initial_gauc=0.8)


def _losses(realised, **options):
    frame = workouts().assign(realised=realised, ead=generator(1).lognormal(10, 1, 600))
    return shown("lgd", frame, **LOSSES, **options)


@cache
def open_workouts():
    return _losses(lambda f: f.realised.mask(every(2, f)), weight="ead", weights_are="exposure")


@cache
def performing_loans_among_the_losses():
    return _losses(lambda f: f.realised.where(every(10, f), 0))


@cache
def one_realised_lgd():
    return _losses(0.45)


@cache
def minus_one_for_open_workouts():
    return _losses(lambda f: f.realised.mask(every(20, f), -1))


@cache
def losses_with_a_minus_sign():
    return _losses(lambda f: -f.realised)


# Factors and fitted models


def factors(rows=3000, stream=0, still_bent=True):
    """The risk rises at both ends of `bent`. It does so for `fickle` only if `still_bent`."""
    random = generator(stream)
    plain, (bent, fickle) = random.normal(size=rows), random.uniform(-1, 1, (2, rows))
    odds = -3.5 + plain + 3 * (bent + 0.2) ** 2
    odds += 3 * (fickle + 0.2) ** 2 if still_bent else 1 + 2.5 * fickle
    frame = pd.DataFrame({"plain": plain, "bent": bent, "fickle": fickle})
    return frame.assign(default=drawn(expit(odds - 1), stream))


@cache
def bent_factors():
    now, before = factors(12_000, still_bent=False), factors(12_000, 1)
    return shown("screening", now, **OUTCOME, development=before)


@cache
def healing_that_does_not_last():
    now, before = factors(12_000, still_bent=False), factors(12_000, 1)
    before.loc[every(20, before), "fickle"] = np.nan
    columns = ["fickle", "default"]
    return shown("healing", now[columns], **OUTCOME, development=before[columns])


@cache
def healing_of_a_straight_factor():
    frame = loans().assign(income=lambda f: f.score)[["income", "default"]]
    return shown("healing", frame, **OUTCOME)


@cache
def noise_and_a_leak():
    frame = loans(1000)[["default"]].assign(customer=np.arange(1000) // 2)
    noise = generator(1).normal(size=(22, 1000))
    frame = frame.assign(**{f"noise {at}": each for at, each in enumerate(noise[2:])})
    frame["arrears"] = noise[0] + 5 * frame.default
    frame["income"] = np.where((frame.default == 1) & every(3, frame), np.nan, noise[1])
    return shown("screening", frame, **OUTCOME, id="customer")


@cache
def codes_in_many_factors():
    frame = loans(500)[["default"]]
    values = np.where(every(20, frame), -999, generator(1).normal(size=(5, 500)))
    frame = frame.assign(**{f"ratio {at}": each for at, each in enumerate(values)})
    return shown("screening", frame, **OUTCOME)


@cache
def development_without_factors():
    now = loans().rename(columns={"score": "income"})
    before = loans(stream=1)[["pd", "default"]]
    return shown("screening", now, **OUTCOME, pd="pd", development=before)


def _fitted(frame, selection, **options):
    return shown("model_selection", frame, {"selection": selection}, **OUTCOME, **options)


@cache
def untidy_predictors():
    def untidy(frame, product):
        return frame.assign(
            plain=frame.plain.mask(every(20, frame)),
            twin=lambda f: 2 * f.plain,
            region=np.resize(["North", "South", "West"], len(frame)),
            product=np.resize(product, len(frame)),
            ead=generator(2).lognormal(10, 1, len(frame)),
        )

    now, before = untidy(factors(), [1, 2]), untidy(factors(stream=1), 1)
    selection = Selection(("plain", "twin", "region", "product"), own_split=True)
    return _fitted(now, selection, development=before, weight="ead", weights_are="exposure")


@cache
def healed_predictors():
    frame = factors(12_000).assign(w=np.resize([1, 2], 12_000))
    selection = Selection(("plain", "bent"), healed=True)
    return _fitted(frame, selection, weight="w", weights_are="sampling")


@cache
def separating_predictor():
    frame = factors(600).assign(arrears=lambda f: f.plain + 20 * f.default)
    return _fitted(frame, Selection(("arrears",)))


@cache
def predictor_that_flips():
    def part(sign, stream):
        strong, weak = generator(stream).normal(size=(2, 3000))
        default = drawn(expit(-2 + 2 * sign * strong + 0.8 * weak), stream)
        return pd.DataFrame({"strong": strong, "weak": weak, "default": default})

    selection = Selection(("strong", "weak"), own_split=True)
    return _fitted(part(-1, 0), selection, development=part(1, 1))


@cache
def eleven_predictors():
    values = generator().normal(size=(11, 1200))
    frame = pd.DataFrame({f"x{at}": each for at, each in enumerate(values)})
    selection = Selection(tuple(frame))
    return _fitted(frame.assign(default=drawn(expit(values.sum(axis=0) - 1))), selection)


# Reading a file. Where a note is about a column, that is `x`, which is given a role.

ROWS = [f"{500 + 7 * at},{int(at % 4 == 0)}" for at in range(40)]


def csv_of(*cells, header="score,default,x"):
    rows = (f"{row},{cell}" for row, cell in zip(ROWS, np.resize(cells, 40), strict=True))
    return "\n".join([header, *rows, ""]).encode()


def read(content, development=None, *, of_development=False, **options):
    """With `of_development`, the development file has the same content as the sample."""
    if of_development:
        development = content
        if "date_order" in options:
            options["development_date_order"] = options["date_order"]
    with TemporaryDirectory() as folder:
        (path := Path(folder, "sample")).write_bytes(content)
        if development:
            options["development"] = Path(folder, "development")
            options["development"].write_bytes(development)
        return shown("data", path, **SCORED | {"segment": "x"} | options)


def cells(*texts, **options):
    return file_of(csv_of(*texts), **options)


def file_of(content, development=None, **options):
    return cache(partial(read, content, development, **options))


PLAIN = csv_of("Retail", "SME")
NUMBERS = [str(at) for at in range(10, 29)]


@cache
def two_likely_outcomes():
    frame = pd.read_csv(io.BytesIO(PLAIN)).rename(columns={"default": "default_12m"})
    book, _ = load("review", frame.assign(default_24m=np.roll(frame.default_12m, 1)), {}, None)
    return section_of("data", book).findings


@cache
def code_for_a_column_that_has_gone():
    table = read_bytes(PLAIN, "sample", ReadOptions(special_in=(("age", 999),)))
    return section_of(
        "data", resolve(table, book_of(table.frame, **SCORED).named, "review")
    ).findings


@cache
def untidy_workbook(**options):
    with xlsxwriter.Workbook(content := io.BytesIO()) as workbook:
        sheet = workbook.add_worksheet("Loans")
        sheet.write_row(0, 0, ["score", "default", "x", "region"])
        for at, row in enumerate(ROWS, 1):
            sheet.write_row(at, 0, list(map(int, row.split(","))))
            sheet.write_formula(at, 2, f"=A{at + 1}/2", value="")
        sheet.merge_range(1, 3, 40, 3, "North")
        sheet.set_row(5, options={"hidden": True})
        workbook.add_worksheet("Notes").write(0, 0, "Simulated")
    return read(content.getvalue(), **options)


@cache
def transport_file_padded_with_zeros(**options):
    with TemporaryDirectory() as folder:
        path = Path(folder, "loans.xpt")
        pyreadstat.write_xport(loans(200)[["score", "default"]], path, file_format_version=5)
        return read(path.read_bytes() + bytes(160), segment=None, **options)


@cache
def folder_with_a_readme(*, of_development=False):
    with TemporaryDirectory() as folder:
        loans().to_parquet(Path(folder, "loans.parquet"))
        Path(folder, "readme.txt").write_text("Simulated", encoding="utf-8")
        return shown("data", folder, **SCORED, development=folder if of_development else None)


@cache
def file_from_the_group_command(**options):
    with TemporaryDirectory() as folder:
        loans(200).to_parquet(path := Path(folder, "loans.parquet"))
        content, _ = group_parquet(path, Plan("default", ("score",)), Roles(bad=("1",)), "256MB")
    return read(content, outcome="Defaults", obligors="Obligors", segment=None, **options)


@cache
def code_among_the_weights(**options):
    return read(csv_of("1", "2", "999"), segment=None, weight="x", special=[999], **options)


@cache
def saved_match_for_a_column_that_has_gone():
    now = loans(200).assign(x="SME")
    before, options = now.rename(columns={"x": "y"}), SCORED | {"segment": "x"}
    book = book_of(now, **options, development=before, development_column={"x": "y"})
    saved = load_review(save_review(book).encode())
    given = given_options("review", {"development": before.drop(columns="y")})
    return section_of("data", load("review", now, given, saved)[0]).findings


# A raw extract


@cache
def untidy_list_of_defaults():
    scores, defaults = extracts.split_off_list(extracts.loans(rows=3000))
    dates = defaults.default_date.dt.strftime("%Y-%m-%d")
    dates[every(2, defaults)], dates[every(50, defaults)] = "2019-01-15", "see file"
    defaults = defaults.assign(id=defaults.id.mask(every(3, defaults), -1), default_date=dates)
    scores["date"] = scores.date.mask(every(10, scores))
    options = {"id": "id", "defaults": defaults, "as_of": "2024-06-30", "window": 6}
    return shown("data", scores, **extracts.LOANS, **options, exclude=["pd>0.1", "id=5"])


@cache
def untidy_master_scale():
    scale = extracts.SCALE.assign(
        PD=[0.03, 0.01, 0.08, 0.2], **{"Score from": [650, 600, 550, 500]}
    )
    frame = extracts.loans(rows=3000).assign(id=lambda rows: rows.id // 2)
    frame["default_date"] = frame.default_date.where(frame.default_date < "2023-06-30")
    return shown("data", frame, **extracts.DATED, id="id", master_scale=scale)


@cache
def untidy_history():
    frame = extracts.actions().query("rating != 'NR' and (date < '2020' or id < 20)")
    frame["rating"] = frame.rating.mask(every(30, frame), "Charged off")
    options = {"score": None, "grade": None, "pd": "pd", "default_when": "D", "snapshots": "year"}
    return shown("data", frame.assign(pd=0.1), **extracts.HISTORY | options)


@cache
def short_lived_loans():
    return shown("data", extracts.panel().groupby("id").head(15), **extracts.PANEL)


@cache
def written_off_in_arrears():
    frame = extracts.panel(obligors=400)
    is_gone = (frame.dpd >= 90).groupby(frame.id).cummax() & (frame.score % 2 == 0)
    return shown("data", frame[~is_gone], **extracts.PANEL)


@cache
def late_register():
    frame = extracts.loans().assign(
        default_date=lambda rows: rows.default_date.where(rows.default_date > "2023")
    )
    return shown("data", frame, **extracts.DATED)


@cache
def lifetime_flag():
    frame = extracts.loans(rows=2000).assign(default=lambda rows: rows.default_date.notna())
    more = frame.head(50).assign(pd=lambda rows: rows.pd.map("{:.1%}".format))
    return shown("data", frame, **extracts.LOANS, outcome="default", append=more)


@cache
def bad_young_cohort():
    frame = extracts.loans(times=lambda days: np.where(days.quarter + 4 * days.year == 8098, 6, 1))
    return shown("vintages", frame, **extracts.DATED)


@cache
def scored_this_month():
    frame = extracts.loans(rows=500).assign(date=pd.Timestamp(2024, 12, 15), default_date=pd.NaT)
    return in_the_verdict(frame, **extracts.DATED)


@cache
def scorecard_on_its_own_rows():
    frame, bad, _ = cards.applicants()
    table = read_bytes(frame.assign(bad=bad).to_csv(index=False).encode(), "sample", ReadOptions())
    card = replace(
        load_card(scorelab.Scorecard().fit(frame, bad).to_json()),
        fitted_on=(table.sources[0].sha256,),
    )
    return section_of(
        "scorecard", resolve(table, Spec(roles=Roles("bad"), scorecard=card), "review")
    ).findings


@cache
def accepted_leak():
    frame, bad, _ = cards.applicants()
    leaky = frame.assign(bad=bad, fees=9 * bad + frame.noise)
    book = load("screen", leaky, given_options("screen", {"outcome": "bad", "accept": "fees"}))[0]
    return section_of("screening", book).findings
