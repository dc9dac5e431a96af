"""The sound twins of the inputs in `firing`: the same sections and roles, with nothing planted."""

import io
from functools import cache

import numpy as np
import pandas as pd
import xlsxwriter

import scorelab
from scorelab.models.card_file import load_card
from scorelab.spec.roles import Score
from scorelab.spec.spec import ClassModelling, Selection, ThreeClasses, WhatIf
from tests import cards, extracts
from tests.checks.firing import (
    AMOUNT,
    LOSSES,
    OUTCOME,
    PLAIN,
    ROWS,
    SCORED,
    TWO_SCORES,
    csv_of,
    factors,
    generator,
    in_the_verdict,
    loans,
    read,
    shown,
    workouts,
)


def _loans(stream):
    frame = loans(12_000, stream)
    noise, at = generator(70 + stream).normal(size=(3, len(frame))), np.arange(len(frame))
    return frame.assign(
        rival=frame.score + 60 * noise[0],
        income=noise[1],
        ead=np.exp(10 + noise[2] / 2),
        customer=100_000 * stream + at,
        date=np.resize(["2020-06-30", "2021-06-30", "2022-06-30"], len(frame)),
        segment=np.resize(["Retail", "SME"], len(frame)),
        later=frame.grade,
    )


_ROLES = {"pd": "pd", "grade": "grade", "id": "customer", "date": "date", "segment": "segment"}


@cache
def book():
    more = {"exposure": "ead", "next_grade": "later", "input": "income", "as_of": "2023-12-31"}
    sections = "data roc cutoffs calibration development segments periods migration"
    return shown(sections, _loans(0), **TWO_SCORES, **_ROLES, **more, development=_loans(1))


@cache
def verdict():
    frame = _loans(0).join(workouts(12_000).where(lambda f: _loans(0).default == 1))
    classes = ThreeClasses("realised", cuts=(0.3, 0.6), scores=(Score("estimate", "riskier"),))
    options = TWO_SCORES | _ROLES | LOSSES | {"next_grade": "later", "development": _loans(1)}
    return in_the_verdict(frame, {"reviewed_classes": classes}, **options)


@cache
def monitoring():
    now = _loans(0).drop(columns="default")
    return in_the_verdict(now, score="score", pd="pd", date="date", development=_loans(1))


@cache
def gradings():
    frame = loans().assign(model=lambda f: generator(1).permutation(f.grade))
    return shown(
        "migration",
        frame.assign(agency=frame.grade),
        **SCORED,
        grade="grade",
        model_grade="model",
        external_grade="agency",
    )


@cache
def usual_shape():
    return shown("what_if", loans(), {"what_if": WhatIf(gini=0.6, first_shape=1.0)}, **SCORED)


def _workouts():
    frame, noise = workouts(3000), generator(1).normal(size=(2, 3000))
    return frame.assign(
        realised=frame.realised.clip(0.01, 0.89),
        rival=frame.estimate + noise[0],
        ead=np.exp(10 + noise[1] / 2),
        segment=np.resize(["Retail", "SME"], 3000),
        year=np.resize([2020, 2021, 2022], 3000),
    )


_CLASSES = ThreeClasses(
    "realised", cuts=(0.3, 0.6), scores=(Score("estimate", "riskier"), Score("rival", "riskier"))
)


@cache
def amounts():
    settings = {"reviewed_classes": _CLASSES}
    return shown("data concordance surface", _workouts(), settings, **AMOUNT)


@cache
def losses():
    roles = {"segment": "segment", "date": "year", "exposure": "ead", "initial_gauc": 0.8}
    return shown("data lgd surface", _workouts(), {"reviewed_classes": _CLASSES}, **LOSSES, **roles)


@cache
def normal_classes():
    classes = np.resize([0.1, 0.5, 0.9], 900)
    frame = pd.DataFrame(
        {"realised": classes, "estimate": classes + generator().normal(0, 0.3, 900)}
    )
    chosen = ThreeClasses("realised", cuts=(0.3, 0.6), scores=_CLASSES.scores[:1])
    return shown("surface", frame, {"three_classes": chosen}, **AMOUNT)


@cache
def class_models():
    modelling = ClassModelling(("estimate",))
    classes = ThreeClasses("realised", cuts=(0.3, 0.6), model="fitted", modelling=modelling)
    return shown("surface", _workouts(), {"three_classes": classes}, **AMOUNT)


@cache
def straight_factors():
    return shown("screening", factors()[["plain", "default"]], **OUTCOME)


@cache
def lasting_healing():
    now, before = (factors(12_000, stream)[["bent", "default"]] for stream in (0, 1))
    return shown("screening healing", now, **OUTCOME, development=before)


@cache
def fitted_model():
    now, before = (factors(stream=stream, still_bent=False) for stream in (0, 1))
    settings = {"selection": Selection(("plain", "fickle"), own_split=True)}
    return shown("model_selection", now, settings, **OUTCOME, development=before)


@cache
def text_files():
    return read(PLAIN, csv_of("SME", "Retail"))


@cache
def workbooks():
    def workbook(*labels):
        with xlsxwriter.Workbook(content := io.BytesIO()) as book:
            (sheet := book.add_worksheet()).write_row(0, 0, ["score", "default", "x"])
            for at, row in enumerate(ROWS):
                sheet.write_row(at + 1, 0, [*map(int, row.split(",")), labels[at % 2]])
        return content.getvalue()

    return read(workbook("Retail", "SME"), workbook("SME", "Retail"))


@cache
def list_of_defaults():
    scores, defaults = extracts.split_off_list(extracts.loans().drop(columns="pd"))
    options = extracts.LOANS | {"pd": None, "id": "id", "as_of": "2024-12-31"}
    further = {"defaults": defaults, "master_scale": extracts.SCALE, "append": scores[3000:]}
    return shown("data", scores[:3000], **options, **further, exclude="id<1100")


@cache
def history():
    frame = extracts.actions(obligors=400).drop_duplicates(["id", "date"])
    return shown("data", frame, **extracts.HISTORY, snapshots="year")


@cache
def panel():
    frame = extracts.panel(obligors=400)
    stays = frame.groupby("id").date.transform("max") == frame.date.max()
    return shown("data", frame[stays], **extracts.PANEL)


@cache
def vintages():
    return in_the_verdict(extracts.loans(), **extracts.DATED)


@cache
def scorecard_on_other_rows():
    card = load_card(scorelab.Scorecard().fit(*cards.applicants()[:2]).to_json())
    frame, bad, _ = cards.applicants(1)
    return shown(
        "scorecard", frame.assign(bad=bad), {"scorecard": card}, outcome="bad", score="noise"
    )
