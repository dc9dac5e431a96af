"""Every declared check fires on some input, as it should, and stays quiet on a sound one."""

from dataclasses import replace
from functools import partial

import pytest

from scorelab.checks.check import CHECKS, WORST_FIRST
from scorelab.checks.declared import READERS_NOTES
from scorelab.checks.findings import worst_first
from scorelab.errors import InputError
from scorelab.report.catalogue import ANALYSES
from tests.checks import firing, quiet
from tests.checks.firing import NUMBERS, PLAIN, cells, csv_of, file_of

# For each id: an input that takes the check to its worst, the level there, and then the slices.
FIRES = {
    # Data
    "data.checks": (firing.sound_book, "green"),
    "data.development_labels": (firing.untidy_development, "amber"),
    "data.development_rows": (firing.untidy_development, "amber"),
    "data.excluded_defaults": (firing.untidy_list_of_defaults, "amber"),
    "data.earlier_defaults": (firing.untidy_list_of_defaults, "amber"),
    "data.later_defaults": (firing.untidy_list_of_defaults, "amber"),
    "data.undated_defaults": (firing.untidy_list_of_defaults, "amber"),
    "data.matched_ids": (firing.untidy_list_of_defaults, "amber"),
    "data.defaults_file": (firing.untidy_list_of_defaults, "amber"),
    "data.unplaced_rows": (firing.untidy_list_of_defaults, "amber"),
    "data.other_window": (firing.untidy_list_of_defaults, "amber"),
    "data.idle_rule": (firing.untidy_list_of_defaults, "note"),
    "data.ends_early": (firing.untidy_master_scale, "amber"),
    "data.off_the_scale": (firing.untidy_master_scale, "amber"),
    "data.scale_order": (firing.untidy_master_scale, "amber"),
    "data.scale_pds": (firing.untidy_master_scale, "note"),
    "data.shared_defaults": (firing.untidy_master_scale, "note"),
    "data.states": (firing.untidy_history, "amber"),
    "data.stale_rows": (firing.untidy_history, "amber"),
    "data.conflicts": (firing.untidy_history, "note"),
    "data.vanished_in_arrears": (firing.written_off_in_arrears, "amber"),
    "data.thin_defaults": (firing.late_register, "amber"),
    "data.scorecard": (firing.scorecard_on_its_own_rows, "amber"),
    "data.accepted_leaks": (firing.accepted_leak, "note"),
    "data.leavers": (firing.short_lived_loans, "amber"),
    "data.raw_extract": (firing.lifetime_flag, "amber"),
    "data.appended": (firing.lifetime_flag, "amber"),
    "data.all_bad": (firing.only_bads_at_the_worst_score, "amber"),
    "data.bad_label": (firing.even_labels, "amber"),
    "data.blank_counts": (firing.grade_without_a_count, "amber"),
    "data.coded_losses": (firing.minus_one_for_open_workouts, "amber"),
    "data.constant_losses": (firing.one_realised_lgd, "amber"),
    "data.default_mark_on_goods": (firing.goods_with_a_pd_of_1, "amber"),
    "data.copied_rows": (firing.copies_of_development, "amber"),
    "data.same_rows": (firing.copies_of_development, "amber"),
    "data.spike": (firing.spike_in_the_score, "amber"),
    "data.awaited": (firing.last_year_without_outcomes, "note"),
    "data.two_grades": (firing.two_grades_in_a_month, "note"),
    "data.unused_outcome": (firing.one_year_and_the_outcome_not_named, "amber"),
    "data.dominant_id": (firing.untidy_extract, "amber"),
    "data.good_labels": (firing.doubtful_labels, "amber"),
    "data.incomplete_losses": (firing.open_workouts, "amber"),
    "data.incomplete_rows": (firing.untidy_extract, "amber"),
    "data.informative_gaps": (firing.noise_and_a_leak, "amber"),
    "data.leak": (firing.leaking_score, "amber"),
    "data.leaking_factors": (firing.noise_and_a_leak, "amber"),
    "data.lossless_rows": (firing.performing_loans_among_the_losses, "amber"),
    "data.missing_dates": (firing.gaps_among_the_bads, "amber"),
    "data.missing_ids": (firing.untidy_extract, "amber"),
    "data.missing_pds": (firing.gaps_among_the_bads, "amber"),
    "data.missing_scores": (firing.gaps_among_the_bads, "amber"),
    "data.missing_segments": (firing.gaps_among_the_bads, "amber"),
    "data.missing_weights": (firing.gaps_among_the_bads, "amber"),
    "data.mostly_bad": (firing.doubtful_labels, "amber"),
    "data.negative_losses": (firing.losses_with_a_minus_sign, "amber"),
    "data.separation": (firing.separating_predictor, "amber"),
    "data.stale_as_of": (firing.defaults_after_the_as_of_date, "amber"),
    "data.strange_grades": (firing.code_for_having_left, "amber"),
    "data.unfinished": (firing.no_recent_defaults, "amber"),
    "data.defaults_apart": (firing.default_in_the_other_sample, "amber"),
    "data.ungrouped_losses": (firing.grouped_by_an_engine, "amber"),
    "data.ungrouped_obligors": (firing.grouped_by_an_engine, "amber"),
    "data.unused_weight": (firing.untidy_extract, "amber"),
    "data.already_in_default": (firing.bads_with_a_pd_of_1, "note"),
    "data.coded_predictors": (firing.untidy_predictors, "note"),
    "data.collinear_predictors": (firing.untidy_predictors, "note"),
    "data.common_rows": (firing.beaten_by_a_rival, "note"),
    "data.constant_predictors": (firing.untidy_predictors, "note"),
    "data.date_form": (firing.weak_last_year, "note"),
    "data.development_fit": (firing.bent_factors, "note"),
    "data.development_unit": (firing.untidy_development, "note"),
    "data.duplicated_rows": (firing.untidy_extract, "note"),
    "data.factor_gaps": (firing.healing_that_does_not_last, "note"),
    "data.filled_predictors": (firing.untidy_predictors, "note"),
    "data.grid": (firing.panel_on_an_engine, "note"),
    "data.healed_predictors": (firing.healed_predictors, "note"),
    "data.kept_defaults": (firing.bads_with_a_pd_of_1_kept, "note"),
    "data.model_2_unfitted": (firing.classes_with_a_useless_predictor, "note"),
    "data.model_3_unfitted": (firing.classes_with_a_useless_predictor, "note"),
    "data.more_doubts": (firing.codes_in_many_factors, "note"),
    "data.needs_rows": (firing.grouped_by_an_engine, "note"),
    "data.negative_outcomes": (firing.negative_amounts, "note"),
    "data.obligor_sample": (firing.panel_on_an_engine, "note"),
    "data.repeated_ids": (firing.untidy_extract, "note"),
    "data.rule_counts_rows": (firing.noise_and_a_leak, "note"),
    "data.shared_obligors": (firing.untidy_development, "note"),
    "data.small_class": (firing.five_high_losses, "note"),
    "data.undated": (firing.gaps_among_the_bads, "note"),
    "data.unread_dates": (firing.words_for_dates, "note"),
    "data.unused_count": (firing.untidy_extract, "note"),
    "data.unweighted_fit": (firing.untidy_predictors, "note"),
    "data.validation_rows": (firing.development_without_factors, "note"),
    "data.weighted_fit": (firing.healed_predictors, "note"),
    "data.weights": (firing.gaps_among_the_bads, "note"),
    "data.without_exposure": (firing.untidy_extract, "note"),
    "data.without_pd": (firing.gaps_among_the_bads, "note"),
    # The reader's notes
    "data.absent_columns": (file_of(PLAIN, csv_of("SME", header="score,default,y")), "note"),
    "data.ambiguous": (cells("01/02/2024", "03/04/2024"), "amber"),
    "data.cut_short": (firing.transport_file_padded_with_zeros, "amber"),
    "data.date_order": (cells("01/02/2024", "01/13/2024", date_order="day-first"), "amber"),
    "data.decimal_mark": (cells("0.5", '"1,5"'), "amber"),
    "data.encoding": (file_of(csv_of("Société", "Crédit").decode().encode("cp1252")), "note"),
    "data.foot": (file_of(PLAIN + b"Source: the risk department,,\n"), "note"),
    "data.grouped": (firing.file_from_the_group_command, "note"),
    "data.header": (file_of(b"Loans at the year's end\n\n" + PLAIN), "note"),
    "data.hidden_rows": (firing.untidy_workbook, "note"),
    "data.lookalike_grades": (cells("1.1", "1.2", "1.10"), "amber"),
    "data.merged_cells": (firing.untidy_workbook, "note"),
    "data.mixed_kinds": (file_of(PLAIN, csv_of("1", "2")), "amber"),
    "data.no_header": (
        file_of(csv_of("1", header=""), outcome="Column 2", score="Column 1", segment=None),
        "amber",
    ),
    "data.which_outcome": (firing.two_likely_outcomes, "amber"),
    "data.absent_settings": (firing.code_for_a_column_that_has_gone, "note"),
    "data.missing_letters": (cells(*NUMBERS, ".M"), "note"),
    "data.other_files": (firing.folder_with_a_readme, "note"),
    "data.percentages": (cells("5%", "7%", "3"), "amber"),
    "data.placeholder_dates": (cells("2024-01-31", "9999-12-31"), "note"),
    "data.possible_total": (cells(*["Retail"] * 20, "Total", *["SME"] * 19), "amber"),
    "data.read_as_labels": (cells("10", "25", "40", "north", "south", "west"), "amber"),
    "data.renamed": (file_of(csv_of("SME,North", header="score,default,x,x")), "amber"),
    "data.repeated_header": (file_of(PLAIN + PLAIN), "amber"),
    "data.same_file": (file_of(PLAIN, PLAIN), "amber"),
    "data.sheet": (firing.untidy_workbook, "note"),
    "data.short_rows": (file_of(PLAIN + b"510,0\n"), "amber"),
    "data.short_years": (cells("31/01/24", "29/02/24"), "amber"),
    "data.spared_code": (firing.code_among_the_weights, "amber"),
    "data.special_code": (cells(*NUMBERS, "-999"), "amber"),
    "data.stray_bytes": (file_of(csv_of("Société").replace("é".encode(), b"\xe9", 1)), "note"),
    "data.stray_words": (cells(*NUMBERS, "pending"), "amber"),
    "data.totals": (file_of(csv_of("1", "2") + b"25460,10,60\n"), "note"),
    "data.trailing_minus": (cells("6", "7-", "12"), "amber"),
    "data.uncalculated": (firing.untidy_workbook, "amber"),
    "data.unmatched_column": (firing.saved_match_for_a_column_that_has_gone, "note"),
    # Discrimination
    "discrimination.gini": (firing.beaten_by_a_rival, "red"),
    "discrimination.c_index": (firing.amounts_ranked_backwards, "red"),
    "discrimination.vus": (firing.amounts_ranked_backwards, "red"),
    "discrimination.latest": (firing.weak_last_year, "red"),
    "discrimination.fall": (firing.decayed_since_development, "red"),
    "discrimination.segments": (firing.weak_segment, "amber", "SME"),
    "discrimination.weak_segments": (firing.weak_segment, "red", "SME"),
    "discrimination.challenger": (firing.beaten_by_a_rival, "amber"),
    "discrimination.cut_off_challenger": (firing.beaten_by_a_rival, "amber"),
    "discrimination.vus_challenger": (firing.amounts_ranked_backwards, "amber"),
    "discrimination.overrides": (firing.harmful_overrides, "amber"),
    "discrimination.external": (firing.harmful_overrides, "note"),
    "discrimination.no_roc": (firing.two_scores_without_a_default, "amber"),
    "discrimination.no_cutoffs": (firing.two_scores_without_a_default, "amber"),
    "discrimination.no_segments": (firing.unusable_columns, "amber"),
    "discrimination.gain_lost": (firing.bent_factors, "amber"),
    "discrimination.gain_on_validation": (firing.healing_that_does_not_last, "amber"),
    "discrimination.healing": (firing.healing_of_a_straight_factor, "amber"),
    "discrimination.rga": (firing.amounts_ranked_backwards, "amber"),
    "discrimination.rga_picks_backwards": (firing.predictor_that_flips, "amber"),
    "discrimination.common_rows": (firing.beaten_by_a_rival, "note"),
    "discrimination.crossing": (firing.beaten_by_a_rival, "note"),
    "discrimination.cut_off": (firing.sound_book, "note"),
    "discrimination.dip": (firing.extreme_shape, "note"),
    "discrimination.gain_held": (firing.bent_factors, "note"),
    "discrimination.healing_gain": (firing.healed_predictors, "note"),
    "discrimination.healings": (firing.bent_factors, "note"),
    "discrimination.measures_disagree": (firing.predictor_that_flips, "note"),
    "discrimination.optimism": (firing.predictor_that_flips, "note"),
    "discrimination.rga_sign": (firing.amounts_ranked_backwards, "note"),
    "discrimination.rga_undefined": (firing.negative_amounts, "note"),
    "discrimination.searched": (firing.eleven_predictors, "note"),
    "discrimination.segments_unjudged": (firing.weak_segment, "note", "Ships"),
    "discrimination.split_tie": (firing.grades_as_the_score, "note"),
    "discrimination.target": (firing.extreme_shape, "note"),
    "discrimination.trinormal": (firing.amounts_ranked_backwards, "note"),
    "discrimination.unproven_healings": (firing.noise_and_a_leak, "note"),
    "discrimination.woe_benchmark": (firing.healing_that_does_not_last, "note"),
    # Calibration
    "calibration.latest": (firing.mispriced_year, "red"),
    "calibration.best_grades": (firing.mispriced_grade, "red"),
    "calibration.portfolio": (firing.mispriced_grade, "red"),
    "calibration.grades": (firing.mispriced_grade, "red", "2"),
    "calibration.segments": (firing.mispriced_segment, "red", "SME"),
    "calibration.periods": (firing.mispriced_year, "red", "2022"),
    "calibration.order": (firing.mispriced_grade, "amber", "2", "3"),
    "calibration.slope": (firing.mispriced_grade, "amber"),
    "calibration.zero_pd": (firing.mispriced_grade, "amber", "1"),
    "calibration.no_calibration": (firing.unusable_columns, "amber"),
    "calibration.more_cases": (firing.gaps_among_the_bads, "note"),
    "calibration.unweighted": (firing.gaps_among_the_bads, "note"),
    # Stability
    "stability.psi": (firing.decayed_since_development, "red"),
    "stability.psi_others": (firing.decayed_since_development, "red"),
    "stability.psi_periods": (firing.weak_last_year, "red", "2022"),
    "stability.cut_off": (firing.accepted_applicants, "amber"),
    "stability.vintages": (firing.bad_young_cohort, "red", "2024Q2"),
    "stability.no_vintages": (firing.scored_this_month, "note"),
    "stability.recalibrated": (firing.lowered_pd_without_outcomes, "amber"),
    "stability.nothing_tested": (firing.one_year_and_the_outcome_not_named, "amber"),
    "stability.thin_periods": (firing.last_year_without_outcomes, "note", "2021"),
    "stability.shape": (firing.other_shape_than_at_development, "amber"),
    "stability.concentration": (firing.decayed_since_development, "red"),
    "stability.trend": (firing.weak_last_year, "red"),
    "stability.periods": (firing.weak_last_year, "amber", "2022"),
    "stability.weak_periods": (firing.weak_last_year, "red", "2022"),
    "stability.migration": (firing.best_grade_jumps_to_the_worst, "amber", "1"),
    "stability.no_development": (firing.development_without_the_segment, "amber"),
    "stability.no_periods": (firing.unusable_columns, "amber"),
    "stability.no_migration": (firing.unusable_columns, "amber"),
    "stability.external": (firing.harmful_overrides, "note"),
    "stability.other_scale": (firing.agency_with_its_own_scale, "note"),
    "stability.overrides": (firing.harmful_overrides, "note"),
    "stability.periods_unjudged": (firing.weak_last_year, "note", "2021"),
    # Losses
    "losses.mean": (firing.underestimated_pool, "red"),
    "losses.money": (firing.underestimated_pool, "red"),
    "losses.latest": (firing.underestimated_pool, "red"),
    "losses.pools": (firing.underestimated_pool, "red", "60.00%"),
    "losses.segments": (firing.underestimated_pool, "red", "SME"),
    "losses.periods": (firing.underestimated_pool, "red", "2022"),
    "losses.gauc": (firing.recoveries_for_estimates, "red"),
    "losses.gauc_fall": (firing.recoveries_for_estimates, "red"),
    "losses.vus": (firing.recoveries_for_estimates, "red"),
    "losses.vus_challenger": (firing.recoveries_for_estimates, "amber"),
    "losses.no_lgd": (firing.unusable_columns, "amber"),
    "losses.no_surface": (firing.unusable_columns, "amber"),
    "losses.left_out": (firing.open_workouts, "note"),
    "losses.unweighted": (firing.open_workouts, "note"),
}
# These are noted of the joined files, or of settings that a development file is not read with.
NEVER_OF_DEVELOPMENT = {
    "absent_columns",
    "absent_settings",
    "appended",
    "mixed_kinds",
    "same_file",
    "spared_code",
    "unmatched_column",
}
for _kind in READERS_NOTES.keys() - NEVER_OF_DEVELOPMENT:
    _findings_of, _level = FIRES[f"data.{_kind}"]
    FIRES[f"data.development_{_kind}"] = partial(_findings_of, of_development=True), _level
FIRES = dict(sorted(FIRES.items()))
# No known input reaches these, since a sample that would is refused as a whole.
SAFETY_NETS = {"data.no_data": "data", "discrimination.no_concordance": "concordance"}

# Each sound input, with the faulty ones that it is the twin of. Those of the reader are plain text files.
TWINS = {
    quiet.book: """sound_book untidy_development untidy_extract only_bads_at_the_worst_score even_labels
        doubtful_labels grade_without_a_count goods_with_a_pd_of_1 bads_with_a_pd_of_1
        bads_with_a_pd_of_1_kept copies_of_development spike_in_the_score leaking_score
        last_year_without_outcomes two_grades_in_a_month gaps_among_the_bads no_recent_defaults
        defaults_after_the_as_of_date code_for_having_left grouped_by_an_engine beaten_by_a_rival
        panel_on_an_engine default_in_the_other_sample
        weak_last_year words_for_dates two_likely_outcomes decayed_since_development weak_segment
        grades_as_the_score mispriced_year mispriced_grade mispriced_segment accepted_applicants
        other_shape_than_at_development best_grade_jumps_to_the_worst""",
    quiet.verdict: "two_scores_without_a_default unusable_columns development_without_the_segment",
    quiet.monitoring: "one_year_and_the_outcome_not_named lowered_pd_without_outcomes",
    quiet.gradings: "harmful_overrides agency_with_its_own_scale",
    quiet.usual_shape: "extreme_shape",
    quiet.amounts: "amounts_ranked_backwards negative_amounts five_high_losses",
    quiet.losses: """minus_one_for_open_workouts one_realised_lgd open_workouts underestimated_pool
        performing_loans_among_the_losses losses_with_a_minus_sign recoveries_for_estimates""",
    quiet.class_models: "classes_with_a_useless_predictor",
    quiet.straight_factors: "noise_and_a_leak codes_in_many_factors accepted_leak",
    quiet.lasting_healing: """bent_factors healing_that_does_not_last development_without_factors
        healing_of_a_straight_factor""",
    quiet.fitted_model: """untidy_predictors healed_predictors separating_predictor eleven_predictors
        predictor_that_flips""",
    quiet.workbooks: "untidy_workbook",
    quiet.list_of_defaults: "untidy_list_of_defaults untidy_master_scale late_register lifetime_flag",
    quiet.history: "untidy_history",
    quiet.panel: "written_off_in_arrears short_lived_loans",
    quiet.vintages: "bad_young_cohort scored_this_month",
    quiet.scorecard_on_other_rows: "scorecard_on_its_own_rows",
}
TWIN_OF = {getattr(firing, name): twin for twin, names in TWINS.items() for name in names.split()}
# These speak on their twin too, so here is an input that gives them nothing to say.
QUIET_ELSEWHERE = {
    "data.checks": firing.untidy_extract,
    "data.development_fit": quiet.straight_factors,
    "discrimination.crossing": firing.sound_book,
    "discrimination.cut_off": quiet.amounts,
    "discrimination.external": quiet.book,
    "discrimination.gain_held": quiet.straight_factors,
    "discrimination.healings": quiet.straight_factors,
    "discrimination.target": quiet.book,
    "discrimination.trinormal": quiet.normal_classes,
    "discrimination.woe_benchmark": quiet.straight_factors,
    "stability.external": quiet.book,
    "stability.overrides": quiet.book,
}
# The first to fit a model also waits for statsmodels to load.
SLOW = {
    firing.eleven_predictors,
    firing.separating_predictor,
    firing.untidy_predictors,
    firing.healed_predictors,
    firing.predictor_that_flips,
    firing.classes_with_a_useless_predictor,
    quiet.class_models,
    quiet.fitted_model,
}


@pytest.mark.parametrize(
    "id",
    [pytest.param(id, marks=[pytest.mark.slow] * (row[0] in SLOW)) for id, row in FIRES.items()],
)
def test_the_check_fires(id):
    findings_of, level, *slices = FIRES[id]
    findings = worst_first(findings_of())
    own = [(found.level, list(found.slices)) for found in findings if found.id == id]
    assert own[:1] == [(level, slices)]
    too_bad = [
        found
        for found in findings
        if WORST_FIRST.index(found.level) < WORST_FIRST.index(CHECKS[found.id].at_worst)
    ]
    assert too_bad == []


def test_every_check_reaches_its_declared_worst():
    assert {id: row[1] for id, row in FIRES.items()} == {id: CHECKS[id].at_worst for id in FIRES}


def twin_of(id):
    faulty = FIRES[id][0]
    faulty = getattr(faulty, "func", faulty)
    if id.removeprefix("data.").removeprefix("development_") in READERS_NOTES:
        return TWIN_OF.get(faulty, quiet.text_files)
    return QUIET_ELSEWHERE.get(id) or TWIN_OF[faulty]


# Where these have nothing to say, the check beside them gives the green.
WITHOUT_A_GREEN = {"discrimination.weak_segments", "stability.weak_periods"}


@pytest.mark.parametrize(
    "id", [pytest.param(id, marks=[pytest.mark.slow] * (twin_of(id) in SLOW)) for id in FIRES]
)
def test_the_check_stays_quiet(id):
    levels, worst = {found.level for found in twin_of(id)() if found.id == id}, FIRES[id][1]
    assert levels.isdisjoint({"red", "amber", worst})
    # A test that did not run would be quiet too.
    if (worst == "red" or (worst == "amber" and CHECKS[id].scale)) and id not in WITHOUT_A_GREEN:
        assert "green" in levels


@pytest.mark.parametrize(("id", "section"), SAFETY_NETS.items())
def test_a_section_that_fails_is_a_doubt(id, section, monkeypatch):
    def fail(*_):
        raise InputError("It cannot be worked out.")

    def levels():
        findings = firing.in_the_verdict(firing.workouts(), **firing.AMOUNT, **firing.LOSSES)
        return [found.level for found in findings if found.id == id]

    assert levels() == []
    monkeypatch.setitem(ANALYSES, section, replace(ANALYSES[section], build=fail))
    assert levels() == ["amber"]


def test_the_tables_cover_every_check():
    dead = {f"data.development_{kind}" for kind in NEVER_OF_DEVELOPMENT}
    assert CHECKS.keys() - FIRES.keys() - SAFETY_NETS.keys() == dead
