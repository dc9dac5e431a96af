"""Every check. `docs/checks.md` is made from these by `python -m tests.checks.manual`."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from scorelab.checks import causes
from scorelab.checks.causes import Chart, Gauge
from scorelab.checks.check import Check
from scorelab.checks.formats import PERCENT, THREE, TWO
from scorelab.checks.scales import (
    CROWDING,
    EARLY_EXCESS,
    FALL,
    GAUC_FALL,
    LEAD,
    LGD_GAP,
    LGD_GAP_IN_A_PART,
    MIGRATION_GAP,
    PD_GAP,
    PD_GAP_IN_A_PART,
    PD_GAP_IN_A_YEAR,
    REVERSAL,
    SHAPE_CHANGE,
    SLICE_GAP,
    STEEP_FALL,
)

_doubt = partial(Check, at_worst="amber", per_column=True)
_note = partial(Check, at_worst="note", per_column=True)
_no_result = partial(
    Check,
    "The section has no result",
    "amber",
    "a section without a result",
    "a test could not be made",
)
# So that the latest twelve months are tested at 1%, where a headline test is at 5%.
_OF_THE_LATEST = 5
_WEAK_PERIOD = causes.WEAK_RANKING.by("period")


class Data:
    checks = Check("No other check doubts the data", "green")
    no_data = _no_result()
    development_labels = _doubt(
        "The development sample's bad labels are in doubt", of_development=True
    )
    development_rows = _doubt(
        "The development rows used; amber if over 5% are incomplete", of_development=True
    )
    raw_extract = _doubt(
        "The outcome could be built from a date or a history; amber if it should be"
    )
    excluded_defaults = _doubt(
        "Exclusions remove a quarter of the defaults, or 5% at twice the rate"
    )
    earlier_defaults = _doubt("Defaults are dated before the score; amber if a quarter are")
    later_defaults = _doubt("Defaults are dated after the as-of date; amber from five")
    undated_defaults = _doubt("Defaults have no date or month")
    defaults_apart = _doubt("On an engine, a case's default is dated only in the other sample")
    ends_early = _doubt("The defaults or the history end before the as-of date")
    thin_defaults = _doubt("The first or the last months have under a fifth of their defaults")
    vanished_in_arrears = _doubt("Obligors leave 60 days past due, a tenth as many as default")
    matched_ids = _doubt("How a list of defaults matched; amber if over 10% of them did not")
    defaults_file = _doubt("The reader doubts the list of defaults")
    states = _doubt("A history's states are blank, unknown, or read like defaults and do not count")
    stale_rows = _doubt("Over 10% of the cases rest on a row over two years old, and no one leaves")
    unplaced_rows = _doubt("Over 5% of the rows lack the date or the ID that an outcome needs")
    leavers = _doubt("Cases left without a default; amber if over 30% did")
    other_window = _doubt("The window is not twelve months; amber if it is shorter")
    off_the_scale = _doubt("The master scale does not cover some grades or scores")
    scale_order = _doubt("The master scale's PDs do not follow its grades")
    scale_pds = _note("Whether the file's own PD or the master scale's is tested")
    shared_defaults = _note("A case took its default from another row of its obligor")
    conflicts = _note("A history has several states for an obligor and a date")
    idle_rule = _note("No row meets an exclusion")
    all_bad = _doubt("Every case at the score's worst value is bad")
    which_outcome = _doubt("Another column could be the outcome; amber if it is as likely")
    bad_label = _doubt("Nothing tells which label is bad")
    blank_counts = _doubt("A grouped row has no count")
    copied_rows = _doubt("Rows are exact copies of others")
    same_rows = _doubt("The validation rows are development rows", of_development=True)
    spike = _doubt("A continuous score has many cases on one value")
    coded_losses = _doubt("Many realised LGDs are one whole number, such as −1")
    constant_losses = _doubt("Every realised LGD is the same")
    default_mark_on_goods = _doubt("Goods have a PD of 1 or a default grade")
    dominant_id = _doubt("One ID has very many rows")
    good_labels = _doubt(
        "Several labels count as good; amber if one reads as bad or open, or is new"
    )
    incomplete_losses = _doubt("Over 20% of the defaults lack an LGD")
    incomplete_rows = _doubt("Over 20% of the rows are incomplete")
    informative_gaps = _doubt("A factor's gaps go with the outcome")
    leak = _doubt("The Gini is 95% or more, in either direction")
    leaking_factors = _doubt("A factor may leak the outcome")
    lossless_rows = _doubt("Over 70% of the realised LGDs are 0, and no default flag is named")
    missing_dates = _doubt("Dates are often missing, or go with the outcome")
    missing_ids = _doubt("IDs are missing; amber if most are")
    missing_pds = _doubt("PDs are often missing, or go with the outcome")
    missing_scores = _doubt("Missing scores go with the outcome")
    missing_segments = _doubt("Segments are often missing, or go with the outcome")
    missing_weights = _doubt("Missing or zero weights go with the outcome")
    mostly_bad = _doubt("Most cases are bad")
    negative_losses = _doubt("The mean realised LGD is negative")
    separation = _doubt("A model's predictors separate the classes")
    stale_as_of = _doubt("Defaults are known beyond the as-of date")
    strange_grades = _doubt("A common later grade is one that no obligor starts in")
    unfinished = _doubt("The latest outcomes are, or seem, unfinished")
    ungrouped_losses = _doubt("An engine could not group the LGD")
    ungrouped_obligors = _doubt("IDs repeat in grouped rows")
    unused_outcome = _doubt("Performance is not tested, but a column looks like an outcome")
    unused_weight = _doubt("A column named like a sampling weight is not used")
    already_in_default = _note("Cases already in default are set aside")
    awaited = _note("The latest rows have no outcome yet")
    coded_predictors = _note("Predictors were coded by weight of evidence")
    collinear_predictors = _note("Predictors were left out as collinear")
    common_rows = _note("The scores are compared on their common rows")
    constant_predictors = _note("Predictors were left out as constant")
    date_form = _note("How numbers were read as dates")
    development_fit = _note("Factors are fitted on the development rows")
    development_unit = _note("The development PD has another unit")
    duplicated_rows = _note("Rows repeat an ID and a date")
    factor_gaps = _note("The share of cases that lack the healed factor")
    filled_predictors = _note("Predictors' gaps were filled")
    grid = _note("A score was grouped on a grid")
    healed_predictors = _note("Predictors were healed")
    kept_defaults = _note("Cases already in default are kept")
    model_2_unfitted = _note("The second could not be fitted")
    model_3_unfitted = _note("The third could not be fitted")
    more_doubts = _note("Further columns have doubts")
    needs_rows = _note("What a grouped sample cannot test")
    negative_outcomes = _note("Some amounts are negative")
    obligor_sample = _note("What an engine estimated from a sample of whole obligors")
    repeated_ids = _note("IDs repeat")
    rule_counts_rows = _note("Pomazanov's rule takes rows for obligors")
    scorecard = _doubt(
        "A saved scorecard meets new categories or gaps, or its own rows: amber if it is under review"
    )
    accepted_leaks = _note("A factor that may leak the outcome was accepted")
    shared_obligors = _note("The two samples share obligors")
    small_class = _note("One of three classes has under ten cases")
    undated = _note("Rows have no date")
    unread_dates = _note("The date column cannot be read as dates")
    unused_count = _note("A column named like a count is not used")
    two_grades = _note("An obligor has two grades at one date")
    unweighted_fit = _note("A fit does not use the exposures")
    validation_rows = _note("Factors are fitted on the validation rows")
    weighted_fit = _note("A fit uses the sampling weights")
    weights = _note("What the weights stand for")
    without_exposure = _note("Exposures are missing or negative")
    without_pd = _note("Cases without a PD are left out of calibration")


# What the reader notes, by the kind of its `Note`. Of a development file, each has an id of its own.
READERS_NOTES = {
    "absent_columns": "The development file lacks columns",
    "ambiguous": "A column's numbers or dates can be read two ways",
    "appended": "An appended file differs from the first",
    "cut_short": "An xpt file may be cut short",
    "date_order": "A date does not fit the order of day and month",
    "decimal_mark": "A decimal mark is in doubt",
    "absent_settings": "A reading option names a column that the file lacks",
    "missing_letters": "SAS's letters for missing values were read as such",
    "encoding": "The encoding that was detected",
    "foot": "A footnote or a totals row was left out",
    "grouped": "How the file was grouped",
    "header": "The column names are not in the first row",
    "hidden_rows": "A sheet has hidden rows",
    "lookalike_grades": "Grades such as 1.1 and 1.10 are one number",
    "merged_cells": "Merged cells were filled",
    "mixed_kinds": "The two files hold different kinds of value",
    "no_header": "The file has no column names",
    "other_files": "A folder's other files were not read",
    "percentages": "Cells with a % sign were divided",
    "placeholder_dates": "A placeholder was read as no date",
    "possible_total": "A row may be a total",
    "read_as_labels": "A column mixes numbers and words",
    "renamed": "Columns share a name",
    "repeated_header": "The header comes again",
    "same_file": "The development file is the sample itself",
    "sheet": "Which sheet was read",
    "short_rows": "Rows have too few cells",
    "short_years": "Years have two digits",
    "spared_code": "An outcome, a count or a weight keeps a special code",
    "special_code": "A value looks like a special code",
    "stray_bytes": "UTF-8 text has stray bytes",
    "stray_words": "Words among numbers or dates were read as missing",
    "totals": "A row that adds up others was left out",
    "trailing_minus": "Numbers end in a minus sign",
    "uncalculated": "Formulas have no value",
    "unmatched_column": "The development file lacks a matched column",
}
# These only say what was done. The others may warn.
_NEVER_AMBER = {
    "absent_columns", "encoding", "foot", "grouped", "header", "hidden_rows", "merged_cells",
    "other_files", "placeholder_dates", "sheet", "stray_bytes", "totals", "unmatched_column",
    "absent_settings", "missing_letters",
}  # fmt: skip
for _kind, _about in READERS_NOTES.items():
    _declare = _note if _kind in _NEVER_AMBER else _doubt
    _declare(_about).__set_name__(Data, _kind)
    _declare(_about, of_development=True).__set_name__(Data, f"development_{_kind}")


class Discrimination:
    _ranking = partial(Check, cause=causes.WEAK_RANKING)
    gini = _ranking("The Gini", topic="the Gini", chart=Chart.ROC)
    c_index = _ranking("The C index of an amount", topic="the C index", chart=Chart.CONCORDANCE)
    vus = _ranking(
        "The volume under the ROC surface",
        topic="the ranking of three classes",
        chart=Chart.SURFACE,
        gauge=Gauge("VUS", THREE),
    )
    fall = _ranking(
        "Fall in the Gini, or in an amount's C index",
        "red",
        "the fall since development",
        "it has weakened since development",
        scale=FALL,
        headline=True,
        chart=Chart.THEN_AND_NOW,
        gauge=causes.lost("Since development"),
        dated=True,
    )
    latest = Check(
        "Fall in the Gini of the latest twelve months",
        "red",
        "the Gini of the latest year",
        "it has weakened in the latest year",
        scale=STEEP_FALL,
        strictness=_OF_THE_LATEST,
        cause=_WEAK_PERIOD,
        chart=Chart.BY_PERIOD,
        gauge=causes.lost("Gini of the latest year"),
        dated=True,
    )
    _by_segment = partial(Check, cause=causes.WEAK_SEGMENT, chart=Chart.BY_SEGMENT)
    segments = _by_segment(
        "Gap between the weakest segment's Gini and the rest",
        "amber",
        "the ranking by segment",
        "it is weaker in at least one segment",
        scale=SLICE_GAP,
        gauge=causes.lost("Against the rest"),
    )
    weak_segments = _by_segment(
        "A segment's Gini, if clearly under a threshold",
        "red",
        "a weak segment",
        "it is weak in at least one segment",
        beside=segments,
        gauge=causes.GINI,
    )
    _lead = partial(
        Check,
        at_worst="amber",
        scale=LEAD,
        compares=True,
        per_column=True,
        cause=causes.OUTDONE,
        gauge=causes.in_points("The challenger's lead"),
    )
    challenger = _lead(
        "A challenger's lead in the Gini, or in an amount's C index",
        topic="the challenger's lead",
        failing="a challenger ranks better",
        chart=Chart.ROC,
    )
    cut_off_challenger = _lead(
        "A challenger's lead in the share of bads rejected",
        topic="the challenger at the cut-off",
        failing="a challenger does better at the cut-off",
        chart=Chart.CUT_OFF,
    )
    vus_challenger = _lead(
        "A challenger's lead in the VUS",
        topic="the challenger's lead in three classes",
        failing="a challenger ranks three classes better",
        chart=Chart.SURFACE,
    )
    overrides = Check(
        "The Gini that overrides cost",
        "amber",
        "the effect of overrides",
        "overrides weaken it",
        scale=LEAD,
        cause=causes.OVERRIDES,
        chart=Chart.OVERRIDES,
        gauge=causes.lost("Gini after overrides"),
    )
    external = _note("An agency's lead in the Gini", scale=LEAD)
    no_roc, no_cutoffs, no_concordance, no_segments = (_no_result() for _ in range(4))
    gain_lost = _doubt("A healing's gain is lost on the validation rows")
    gain_on_validation = _doubt("A healing's gain on the validation rows")
    healing = _doubt("Whether a factor should be healed")
    rga = _doubt(
        "The normalised RGA is above 1",
        topic="the normalised RGA",
        cause=causes.WEAK_RANKING,
        chart=Chart.CONCORDANCE,
        gauge=Gauge("Normalised RGA", THREE),
    )
    rga_picks_backwards = _doubt("RGA prefers a model that ranks backwards")
    common_rows = _note("The scores are compared on fewer rows than the light rests on")
    crossing = _note("Whether two ROC curves cross, and where")
    cut_off = _note("The bads and goods that the cut-off rejects")
    dip = _note("The binormal curve dips under the diagonal")
    gain_held = _note("A healing's gain holds on the validation rows")
    healing_gain = _note("What healing adds to a model")
    healings = _note("The recommended healings")
    measures_disagree = _note("RGA and AUROC prefer other subsets")
    optimism = _note("A search of subsets flatters its winner")
    rga_sign = _note("The C index is negative, which RGA hides")
    rga_undefined = _note("RGA is undefined")
    searched = _note("Only some predictors were searched")
    segments_unjudged = _note("Segments with too few defaults to judge")
    split_tie = _note("The cut-off splits tied scores")
    target = _note("The Gini that a fall in the bad rate needs")
    trinormal = _note("The trinormal VUS is undefined, or not to be trusted")
    unproven_healings = _note("Healings that do not gain out of fold")
    woe_benchmark = _note("A healing against bins of weight of evidence")


def _in_parts(whole: Check, measure: str, noun: str, chart: Chart, shares: int = 1) -> Check:
    """The test of the whole book, made in each of its parts."""
    assert whole.cause
    return Check(
        f"{whole.about} in the worst {noun}",
        "red",
        f"the {measure} by {noun}",
        f"it is off in at least one {noun}",
        scale=PD_GAP_IN_A_PART if measure == "PD" else LGD_GAP_IN_A_PART,
        shares=shares,
        cause=whole.cause.by(noun),
        chart=chart,
        gauge=causes.PD_MISSED if measure == "PD" else causes.LGD_MISSED,
        dated=chart is Chart.BY_PERIOD,
    )


class Calibration:
    portfolio = Check(
        "Default rate / PD − 1",
        topic="the PD of the whole book",
        scale=PD_GAP,
        headline=True,
        cause=causes.WRONG_PD,
        chart=Chart.BY_GRADE,
    )
    latest = Check(
        f"{portfolio.about} in the latest twelve months",
        "red",
        "the PD of the latest year",
        "it misses in the latest year",
        scale=PD_GAP_IN_A_YEAR,
        strictness=_OF_THE_LATEST,
        cause=causes.WRONG_PD.by("period"),
        chart=Chart.BY_PERIOD,
        gauge=causes.relative("The latest year's defaults against the PD"),
        dated=True,
    )
    best_grades = Check(
        f"{portfolio.about} in the best one to five grades together",
        "red",
        "the PD of the best grades",
        "it is too low in the best grades",
        scale=PD_GAP_IN_A_PART,
        strictness=20,
        cause=causes.WRONG_PD.by("grade"),
        chart=Chart.BY_GRADE,
        gauge=causes.relative("The best grades' defaults against the PD"),
    )
    grades = _in_parts(portfolio, "PD", "grade", Chart.BY_GRADE)
    # No headline test can see a mispriced segment while the total is right, so its test weighs double.
    segments = _in_parts(portfolio, "PD", "segment", Chart.BY_SEGMENT, shares=2)
    periods = _in_parts(portfolio, "PD", "period", Chart.BY_PERIOD)
    order = Check(
        "A grade's default rate / the next one's − 1",
        "amber",
        "the order of the grades",
        "the grades are out of order",
        scale=REVERSAL,
        cause=causes.DISORDER,
        chart=Chart.BY_GRADE,
        gauge=causes.relative("Default rate against the next grade's"),
    )
    slope = Check(
        "The slope; its size is the largest shortfall that it gives a grade",
        "amber",
        "the calibration slope",
        "it is off at one end of the scale",
        scale=PD_GAP_IN_A_PART,
        cause=causes.WRONG_PD.by("grade"),
        chart=Chart.BY_GRADE,
        gauge=Gauge("Calibration slope", TWO),
    )
    zero_pd = Check(
        "Cases with a PD of exactly 0",
        "amber",
        "a PD of 0",
        "some cases have a PD of 0",
        cause=causes.ZERO_PD,
        chart=Chart.BY_GRADE,
        gauge=causes.ZEROS,
    )
    no_calibration = _no_result()
    more_cases = _note("Calibration covers cases without a score or an exposure weight")
    unweighted = _note("Calibration does not use the exposures")


class Stability:
    _change = partial(Check, dated=True)
    _shift = partial(
        _change,
        failing="the book has shifted",
        cause=causes.SHIFT,
        chart=Chart.DRIFT,
        gauge=causes.PSI,
    )
    psi = _shift(
        "A column's PSI since development", "red", "the shift since development", per_column=True
    )
    psi_others = _shift(
        "The highest PSI of the columns with no finding of their own",
        "red",
        "the shift of the inputs",
    )
    psi_periods = _shift("The highest PSI of any period", "red", "the shift by period")
    cut_off = _shift(
        "The share of development cases beyond today's range of scores",
        "amber",
        "a cut-off since development",
        failing="a cut-off has narrowed the book",
        of_development=True,
        gauge=Gauge("Development cases beyond the cut-off", PERCENT),
    )
    shape = _change(
        "Relative change in the shape",
        "amber",
        "the change of shape",
        "the model's strengths have moved",
        scale=SHAPE_CHANGE,
        cause=causes.NEW_SHAPE,
        chart=Chart.THEN_AND_NOW,
        gauge=causes.relative("Shape since development"),
    )
    concentration = _shift(
        "Relative rise in the chance that two cases share a grade",
        "red",
        "the concentration in grades",
        failing="the grades are more crowded",
        scale=CROWDING,
        chart=Chart.GRADES,
        gauge=causes.relative("Crowding of the grades"),
    )
    _by_period = partial(_change, cause=_WEAK_PERIOD, chart=Chart.BY_PERIOD)
    trend = _by_period(
        "Change in the Gini a year; its size is that over the whole span",
        "red",
        "the trend over time",
        "the ranking is weakening over time",
        scale=STEEP_FALL,
        gauge=causes.in_points("Trend a year"),
        dated=False,
    )
    periods = _by_period(
        "Gap between the weakest period's Gini and the rest",
        "amber",
        "the ranking by period",
        "some period was weak",
        scale=SLICE_GAP,
        gauge=causes.lost("Against the rest"),
    )
    weak_periods = _by_period(
        "A period's Gini, if clearly under a threshold",
        "red",
        "a weak period",
        "some period was weak",
        beside=periods,
        gauge=causes.GINI,
    )
    migration = Check(
        "The share of a far move less that of the nearer one",
        "amber",
        "the pattern of migration",
        "grades jump more than they should",
        scale=MIGRATION_GAP,
        cause=causes.JUMPS,
        chart=Chart.MIGRATION,
        gauge=causes.in_points("A far move against a nearer one"),
    )
    vintages = _change(
        "A young cohort's early bad rate / that of earlier cohorts at its age − 1",
        "red",
        "the young cohorts",
        "a young cohort defaults early",
        scale=EARLY_EXCESS,
        strictness=_OF_THE_LATEST,
        cause=causes.EARLY_DEFAULTS,
        chart=Chart.COHORTS,
    )
    recalibrated = _shift(
        "The PD alone has moved; amber if it fell and no outcome can test it",
        "amber",
        "the PD's new level",
        failing="the PD was lowered, and no outcome can test that",
    )
    nothing_tested = Check(
        "There is no outcome, and no PSI could tell",
        "amber",
        "the lack of a test",
        "no shift could be tested",
    )
    no_development, no_periods, no_migration = (_no_result() for _ in range(3))
    no_vintages = _note("The section has no result")
    external = _note("How the grades differ from an agency's")
    other_scale = _note("A second grading is on another scale")
    overrides = _note("How many grades were overridden")
    thin_periods = _note("Periods with too few cases for a PSI")
    periods_unjudged = _note("Periods with too few defaults to judge")


class Losses:
    _whole = partial(
        Check, scale=LGD_GAP, headline=True, cause=causes.WRONG_LGD, chart=Chart.BY_GRADE
    )
    mean = _whole("Realised less estimated LGD", topic="the mean LGD")
    money = _whole(
        f"{mean.about}, weighted by exposure",
        "red",
        "the losses in money",
        "it misses them in money",
        gauge=causes.in_points("Realised less estimated, in money"),
    )
    latest = Check(
        f"{mean.about} in the latest twelve months",
        "red",
        "the LGD of the latest year",
        "it misses in the latest year",
        scale=LGD_GAP_IN_A_PART,
        strictness=_OF_THE_LATEST,
        cause=causes.WRONG_LGD.by("period"),
        chart=Chart.BY_PERIOD,
        gauge=causes.in_points("Realised less estimated in the latest year"),
        dated=True,
    )
    pools = _in_parts(mean, "LGD", "pool or band", Chart.BY_GRADE)
    segments = _in_parts(mean, "LGD", "segment", Chart.BY_SEGMENT)
    periods = _in_parts(mean, "LGD", "period", Chart.BY_PERIOD)
    _ranking = partial(Check, cause=causes.WEAK_LGD, chart=Chart.LOSS_TABLE)
    gauc = _ranking(
        "The generalised AUC", topic="the LGD's ranking", gauge=Gauge("Generalised AUC", THREE)
    )
    gauc_fall = _ranking(
        "Fall in the generalised AUC; its size is twice that",
        "red",
        "the fall in the LGD's ranking",
        "it ranks losses less well than it did",
        scale=GAUC_FALL,
        gauge=Gauge("Fall in the generalised AUC", THREE),
        dated=True,
    )
    vus = replace(Discrimination.vus, cause=causes.WEAK_LGD)
    vus_challenger = replace(Discrimination.vus_challenger)
    no_lgd, no_surface = _no_result(), _no_result()
    left_out = _note("Defaults left out of the LGD tests")
    unweighted = _note("The LGD tests do not use the exposure weights")
