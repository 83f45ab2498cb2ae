"""Every note by its code: what happened, what it means for the answer, and what to do.

A template names its facts in braces. {--entry} is an option, and {this|that} is said in
Python and in the shell. docs/notes.md lists each code.
"""

AS_INTERVALS = "{with LifeData.intervals|as intervals, with --column and --upper}"
KNOWN_SCATTER = (
    "if the scatter is known from experience, hold it, as in {fs=0.04 for lognorm, or "
    "fixed=dict(s=0.04) in a report,|--fix s=0.04} for a standard deviation that is 4% of the "
    "mean."
)
_SIMPLER = "{Fix some parameters, or choose|Choose} a simpler family{| with --dist}."
_ADD_SURVIVORS = "Add the units that are still running, and leave {until|--until} out"

_OF_DATA = {
    "flattened": "Took all values of {name}, an array of shape {shape}, as one sample of "
    "lifetimes. If a column holds counts or marks of failure, use LifeData; for a sample "
    "in each row, fit_many. To silence this, pass data.ravel().",
    "rows_as_samples": "Took each row of the table as a sample. For a sample in each named "
    "column, pass dict(table); for lots in a column, table.groupby.",
    "ungrouped_rows": "{count} rows are in no group, and were left out. Pass dropna=False.",
    "running_but_returned": "With {--until}, only units that failed by then are on record, "
    "so {rows} last seen running will count as failed by that age. That shortens the lives. "
    "If survivors are on record too, the data are not truncated: leave {until|--until} out.",
    "proportions": "The weights add up to {total:.3g}, too little for whole units. "
    "{Weights count|--weights counts} units: with proportions, the bounds are far too wide "
    "and BIC loses its penalty. Multiply {them|that column} by the number of units.",
    "tied_at_top": "{count:exact} units share the largest time, {time:exact}, and were read "
    "as failures. If they are run-outs, the scatter is understated: {mark those at|write} "
    "{time:.10g}{ with event=|+, or use --event}.",
}

_OF_FILES = {
    "unused_column": "Column {column} {evidence}, and is not used. {cure}",
    "lives_differ": "Column {column} {evidence}, and is not used. The answer pools its "
    "levels, and may hold for none. {cure}",
    "batches_differ": "Column {column} {evidence}, and is not used. The units are then not "
    "independent, and the safe life may be too long. {cure}",
    "found_as_exact": "Column {column} may count the failures found at each inspection, yet "
    "all were read as exact. If so, give intervals with {--upper}, and add the survivors.",
    "inspected_as_exact": "Column {column} {evidence}. Read as exact, they overstate the "
    "lives. {cure}",
    "not_lives": "Column {column} {evidence}, and was read as it stands. {cure}",
    "spectrum_in_doubt": "In the spectrum, {doubt}",
    "returns_in_doubt": "In the table of returns, {doubt}",
    "assumed_codes": "In column {column}, took {failed} as a failure, and {running} as "
    "still running. If that is wrong, name the code for a failure with {--failure}.",
    "skipped_cells": "Skipped {cells} in column {column}. If those are units, fill in "
    "their times.",
    "possible_summary": "Took row {row} as a unit, though {why}. If it is a summary, name "
    "the other rows with {--rows}.",
    "clock_format": "Read column {column} as h:mm; if it is m:ss, the lives are minutes.",
    "hidden_rows": "Read {rows} hidden by a filter or by hand ({which}). To leave such "
    "rows out, name the others with {--rows}.",
    "hidden_cells": "Read {what} that the workbook hides, so it may not hold the figures that "
    "you see. Unhide it, and check them.",
    "stale_formulas": "The workbook asks to be recalculated, so the saved values of its "
    "formulas, first in {cell}, may be wrong. {cure}",
    "unread_format": "Conditional formatting may show a mark in {cells}, which was not "
    "read. Write a unit still running at 2500 as 2500+.",
}

_OF_FITS = {
    "simpler_limit": "{estimate} is at a boundary of its range: {meaning}. That simpler "
    "model fits as well, so prefer it.",
    "on_edge": "{estimate} is at a boundary of its range: {meaning}. The fit is degenerate, "
    "and its estimates are not reliable. Choose another family.",
    "not_identified": "The parameters are not identifiable: many sets of values fit these "
    "data equally well, so the estimates mean little. Use the bounds on life, or a simpler "
    "family.",
    "truncation_ridge": "The likelihood has no maximum. The data are right-truncated, so "
    "they show the shape of the early failures, but not what share of all units they are. The "
    "estimates are not identifiable. Add the units that are still running, and leave "
    "{until|--until} out{, or fix the scale|}.",
    "not_converged": "The search did not converge, so these values may not be a maximum. "
    + _SIMPLER,
    "moments_unmatched": "The moment equations have no exact solution in the search range; "
    "this is the closest match. Use the default method.",
    "optimiser_stopped": "SciPy's optimiser stopped before the moments matched. Use the "
    "default method, or fix some parameters.",
    "fits_rounding": "The fitted density is zero at the scale, and the fit gains likelihood "
    "by putting that zero between two rounded values, so it is degenerate. Record the "
    f"rounding {AS_INTERVALS}{{, or fix k at 1|}}.",
    "thin_part": "The {which} component rests on about {count:.1f} distinct failures, too "
    "few to show a separate population or failure mode, so the fit is degenerate. Use one "
    "family, or give that component a fixed shape.",
    "unseen_part": "The {which} component accounts for none of the failures, so this only "
    "repeats a simpler fit. Use that, or test for longer.",
    "redundant_shape": "{shape} is not identifiable apart from {partner} here, and is held "
    "at 1. The fitted distribution is the same.",
    "few_failures": "{failures} are too few for {count} parameters, so this fit may be "
    "overfitted. Prefer a family with two.",
    "no_standard_errors": "Some parameters are not identifiable from these data, and have no "
    "standard error; the other errors take those as known. Use the bounds on life instead.",
    "kinked": "The likelihood is not smooth in {name}, so that and whatever depends on it "
    "have no standard error. Likelihood bounds still hold: use {confint()|those}.",
    "end_of_support": "{name} is an end of the support, so it has no standard error. Use "
    "{confint()|its bounds}.",
    "no_moment_errors": "This moment estimate has no standard errors; use "
    '{confint(method="bootstrap")|the bounds, which are those of the likelihood}.',
    "rank_regression": "The estimates are by rank regression, but the bounds and standard "
    "errors are still the likelihood's, around its own estimates. For figures that go "
    "together, leave out {--method}.",
    "refitted": "{why}, so it was fitted again. Check any figure that was taken from it.",
    "saved": "{text}",
}

_OF_RANKINGS = {
    "chance_lead": "{failures} cannot support {count} parameters: chance alone can make the "
    "{title} fit this much better than the {simple_title}. It is not used; more failures "
    "would tell.",
    "no_second_way": "The data do not show a second population or failure mode: chance alone "
    "can give the {title} model this fit. It is not used; more failures would tell.",
    "limited_share": "This may be a limited failure population: about {percent}% of units "
    "fail early, and the rest show no failures. Find the defect, or screen those units out.",
    "two_populations": "This may be a mixed population: about {percent}% of units have a "
    "median life of {early}, and the rest of {late}. The safe life allows for that. Find what "
    "tells them apart.",
    "two_causes": "There may be two competing failure modes: about {percent}% of the "
    "failures come around age {early}, and the rest around {late}. The safe life allows for "
    "that. If the mode of each failure is known, give it with {--cause}.",
    "rare_cause": "Failure mode {cause} has {failures}, too few for a fit. It is given a "
    "constant, a falling or a rising failure rate, whichever its times allow, which can make "
    "the safe life very low. More failures would tell which.",
    "tied_cause": "Failure mode {cause} has {failures}, but their times are too alike to "
    "show a scatter. It is given a constant, a falling or a rising failure rate, whichever "
    f"fits. If they were found at an inspection, record them {AS_INTERVALS}.",
    "cause_without_relation": "Failure mode {cause} has {failures}, too few or at too few "
    "levels to show how it depends on the stress. Its life is taken to be the same at every "
    "level, which is conservative at milder levels and not at harsher ones. Test until it "
    "appears at more levels.",
    "shape_not_held": "The {title} family has none of the shapes that were held, so its "
    "scatter is estimated, and it may set the bound. Leave it out of {the candidates|--dist}, "
    "or hold a shape of its own.",
    "no_fit": "This group has no fit, and so no safe life. {why}",
    "all_artefacts": "Every fit is degenerate, so the answer is only a rough guide. Add a "
    "family with two parameters, such as the Weibull, and look at the probability plot for "
    "ties or outliers.",
    "artefact_leads": "A degenerate fit, the {title}, is {lead:.1f} better in BIC than the "
    "{leader_title}. So the data have a feature that no plausible family describes, and the "
    "answer may be wrong. {cure}",
}

_OF_BOUNDS = {
    "extrapolation": "A fitted life of {life:life} is far beyond the last failure (age "
    "{last:exact}{where}). {seen}, so that figure rests on the model, not on the data. Test "
    "for longer.",
    "unseen_early_tail": "A test of this size is unlikely to see a failure as early as "
    "{life:life} (its first was at age {first:exact}{where}), so that figure rests on the "
    "model's lower tail, not on the data. Test more units.",
    "stops_at_test": "The safe life stops at {longest:bound}, the oldest age that the data "
    "reach. The model gives {life:bound}, but that is an extrapolation: wear-out may begin "
    "just after the record ends. Test for longer; or if experience rules that out, {pass "
    "extrapolate=True|add --extrapolate}.",
    "stops_at_failures": "The safe life stops short of {age:exact}, since the data show "
    "{percent:.3g}% of units failed by then. The model gives {life:bound}, and so does not "
    "describe the earliest failures. Find out why they came; if they had a cause of their "
    "own, name it with {--cause}.",
    "beyond_oldest_age": "The safe life lies beyond {oldest:life}, the oldest age that the "
    "data reach, so it is an extrapolation: wear-out could begin before it. Test for longer, "
    "or retire the units by that age.",
    "against_the_count": "The data show {percent:.3g}% of units failed by {age:exact}, before "
    "the safe life, so this family does not describe the earliest failures. Rank several "
    "families, and the safe life will stop short of that age.",
    "after_entry": "No unit was watched before age {age:exact}, so the data cannot show "
    "earlier failures. The safe life is for units that reached that age, counted from new. "
    "For all new units, add the record of the earlier failures.",
    "beyond_the_test": "None of {units} (0%) was seen to fail, and none ran past "
    "{longest:life}. A longer life rests on the assumed shape alone. Test for longer.",
    "off_record": "No unit that lasts beyond {last:life} could be on record. The {title} "
    "fit has {percent:.3g}% do so, but that rests on the model, not on the data. "
    f"{_ADD_SURVIVORS}.",
    "past_record": "The lower bound lies beyond every until, where no failure could be on "
    "record, so it rests on the family alone.",
    "poor_fit": "The {title} fit is poor: it has {fitted:.1%} failing by {age:life}, where "
    "the data show {seen:.1%}. Its figures may be wrong. Look at the probability plot for a "
    "second failure mode.",
    "early_failures": "{count:exact} of {units} failed before {life:life}, far more than the "
    "{percent:.3g}% that this bound allows. The model takes them for outliers; find out why "
    "they failed.",
    "artefact": "The {title} fit is degenerate: a parameter is at a boundary, or is not "
    "identifiable. Its estimates are not reliable, and the confidence is only approximate. "
    "Prefer another family.",
    "uncalibrated": "The bounds could not be calibrated for a small sample, since "
    "{obstacle}. They are plain profile bounds, which may hold less than their stated "
    "confidence. Leave a margin.",
    "no_safe_life": "The data support no safe life above 0 at this reliability and "
    "confidence: they do not rule out failures from the very start. Test more units, or "
    "{ask for less|lower --reliability or --confidence}.",
    "unproven_tail": "{units} cannot show that {percent:.10g}% outlast any time; a "
    "distribution-free bound takes {needed:exact}. So this safe life rests on the family's "
    "lower tail, and rare early failures would make it too long. {alone}",
    "too_few_units": "{units} give no distribution-free safe life at this reliability and "
    "confidence: that takes {needed:exact}. Test more units, or assume wear-out.",
    "falling_rate": "The failure rate seems to fall with age, as with infant mortality. So a "
    "safe life that assumes wear-out may be too long; use the distribution-free one.",
    "two_batches": "Two batches hardly show how batches differ, so the bound is very low, "
    "and depends on the random effect being lognormal. Test units from more batches.",
    "one_failing_batch": "Only one batch has a life that the data can estimate, so batches "
    "may differ by any amount, and there is no safe life for a new one. Test the others until "
    "some fail.",
    "more_batches": "To raise the safe life, test more batches, since {why}. More units from "
    "these {count} would help less.",
    "fleet_passes_data": "{count:exact} of the {size:exact} units will reach up to {age:life}, "
    "past the {longest:life} that the data support for such a unit. For those ages the "
    "forecast is an extrapolation, and cannot allow for a new failure mode. Fit again as the "
    "fleet ages.",
    "same_scatter": "Group {group} is taken to have the same scatter as {other}, since "
    "{why}. If it has not, the ratio may be wrong at the other end of the lives. Test for "
    "longer.",
    "no_ratio": "Groups {group} and {other} cannot be compared. {why}",
    "open_bound": "A bound of 0 or infinity means that the data set no limit on that side. "
    "More failures would give one.",
    "infinite_mean": "The fitted tail is so heavy that the mean is infinite. Bound a "
    "quantile.",
    "sha_intervals": "Sha's intervals for {name} and alpha each treat the other as known. "
    'At n = 50 they cover 12% to 44% of the time, not 95%: prefer "profile".',
}

_OF_REGRESSIONS = {
    "outside_range": "{name} = {level:.6g} lies outside {which}, {low:g} to {high:g}: the "
    "answer rests on the relation. Test nearer that level to confirm it.",
    "damage_outside_range": "{percent:.0f}% of the damage is done at levels outside the tested "
    "range, so the answer rests on the relation there. Test at those levels to confirm it.",
    "no_limit_for_rule": "The rule {rule!r} changes nothing, since the model has no fatigue "
    'limit. To fit one, use the relation {"auto" in compare|COL:auto in --stress}.',
    "one_schedule": "Every unit followed the same steps, so the effect of stress is hard to "
    "tell from the scatter, and rests on the family. Test some units on other steps.",
    "one_failing_level": "Units failed at only one level, {level}, so the effect of stress "
    "rests on the run-outs alone. Test longer or harder, or hold the slope with "
    "{fixed=|--fix}.",
    "rests_on_run_outs": "The failures alone cannot determine every term; some rest on the "
    "run-outs. Test longer, or use fewer terms.",
    "rising_limit": "Life rises with the stress, which no fatigue limit can mean. Use "
    '{"log"|--stress COL:log}.',
    "rises_with_stress": "The fitted life rises with {name!r}, which should shorten it, so do "
    "not use this fit at other levels. Check the column. If the stress was raised in steps, "
    "give a row for each step, with {--unit}.",
    "temperature_scale": "{name!r} was read as {scale}, as its name says. If it holds degrees "
    "Celsius, rename it.",
    "try_arrhenius": "{name!r} is named as a temperature, and a power law in it depends on "
    "where its scale has its zero. The usual relation is Arrhenius's: {option}.",
    "worst_level": "The level that fits the relation worst is {level}. {cure}",
    "below_limit": "At this level, so many units are below their fatigue limit that the "
    "estimated life is infinite. Rely on the lower bound, not on the estimate.",
    "beyond_run_outs": "The run-outs support this up to a life of {longest:bound}. A longer "
    "life assumes that a unit below its fatigue limit never fails, which is not true of all "
    "materials. To show a longer life, test for longer.",
    "no_run_outs": "No unit ran out at such a stress, so the fatigue limit is inferred from "
    "the curvature of the S-N curve alone, and no life beyond {longest:life} was seen. Test "
    "lower stresses for longer.",
    "limit_not_shown": "The data do not show a fatigue limit: the inverse power law fits "
    "about as well, and chance alone can give this gain. Test lower stresses for longer.",
    "limit_spread_unseen": "The data do not show how the fatigue limit varies from unit to "
    "unit, so its scatter is put at the least allowed, and the estimates understate the "
    "scatter. Rely on the bounds, which allow for more; or test more units close to "
    "the limit.",
    "no_safe_limit": "The data do not rule out that there is no fatigue limit, so no stress "
    "is shown to be safe for ever. Give a finite life, or test more units at low stresses.",
    "below_the_steps": "The safe strength lies below every stress that was tested (the lowest "
    "was {lowest:life}), so it rests on the family's lower tail. Test more specimens at low "
    "stresses{other}",
    "no_safe_strength": "{why}, so no useful stress is shown to be safe. Test more specimens, "
    "well below and above the median{other}",
    "try_auto": "A test rejects this relation or its common scatter, so the safe life may be "
    "wrong. S-N data often flatten, and scatter more, near a fatigue limit: rank the "
    "relations that allow for that with {option}.",
    "relations_rejected": "A test rejects every plausible relation, so the bounds allow no "
    "more life than the inverse power law does. Look at the plot for a level that stands "
    "apart, or test nearer the level of use.",
    "lower_limit_allowed": "The data allow a lower limit, which sets the lower bound.",
    "higher_limit_allowed": "The data allow a fatigue limit above this level, so life has "
    "no upper bound.",
    "life_rises": "Life rises with {name!r} here, so higher levels are the safer.",
    "no_safe_level": "The data show no level of {name!r} that is safe for a life of "
    "{life:life}. Test more units, or ask for less.",
}

_OF_TESTS = {
    "not_tested": "{why}",
    "boundary_test": "The null model is on the boundary of the full one, so the chi-square "
    "p-value is too large: about twice, with one degree of freedom.",
    "second_part_test": "The likelihood ratio for a second component is not chi-square, and "
    "this p-value can be much too small. Use gof on the simpler fit, or compare.",
    "approximate_test": "The larger model's fit is degenerate, so the p-value is only "
    "approximate. Look at the residuals too.",
    "no_gradient_test": "The gradient statistic fails where the likelihood is not concave, "
    'and has no p-value here. Use "lr".',
    "not_nested": "The models are not nested: this {null} is no special case of this "
    "{full}, so the p-value means nothing. Use vuong.",
    "levels_left_out": "Levels with under two failure times were left out of the test of a "
    "common scatter, so it says nothing of theirs.",
    "level_without_failures": "Nothing failed at some level, so the p-value of the relation "
    "is too large. Look at the residuals too.",
    "few_at_each_level": "With so few failures at each level, the p-value is only rough. Look "
    "at the residuals.",
    "lost_resamples": "{lost} of {count} resamples had no fit, and were left out. If they "
    "are many, choose a simpler model.",
    "lost_refits": "There is no fit without any one of {count} rows; their changes are nan.",
    "published_bias": "The published factor corrects a bias that the estimator does not "
    'have: it inflates alpha by some 60%. Prefer method="bootstrap".',
    "uncorrected": "Left {names} uncorrected: in the resamples, {name} runs to a limit too "
    "often for a mean to measure its bias.",
    "no_progress_bar": "progress=True needs tqdm (pip install tqdm); going on without it.",
}

# The notes that speak against a safe life, each as a clause for the line that states it.
_UNUSED = "a column that could change it is not used"
_MISREAD = "the times may not be exact lives"
_EARLY = "the model does not describe the earliest failures"
_DEGENERATE = "it rests on a degenerate fit"
_TRUNCATED = "the record holds only the units that failed early"
DOUBTS = {
    "proportions": "the weights are not counts of units",
    "tied_at_top": "the longest lives may be unmarked run-outs",
    "running_but_returned": "running units were counted as failed",
    "lives_differ": _UNUSED,
    "batches_differ": "the batches differ, and were pooled",
    "found_as_exact": _MISREAD,
    "inspected_as_exact": _MISREAD,
    "not_lives": _MISREAD,
    "spectrum_in_doubt": "the spectrum may not be in the terms of the test",
    "returns_in_doubt": "the table of returns may be misread",
    "all_artefacts": _DEGENERATE,
    "artefact": _DEGENERATE,
    "artefact_leads": "the data show a feature that no plausible family describes",
    "poor_fit": "the fit is poor",
    "early_failures": _EARLY,
    "against_the_count": "more units than it allows had already failed by then",
    "shape_not_held": "not every family has the shape that was held",
    "beyond_oldest_age": "it is an extrapolation beyond the oldest age in the data",
    "truncation_ridge": _TRUNCATED,
    "past_record": _TRUNCATED,
    "unproven_tail": "too few units were tested to show this reliability without a model",
    "two_batches": "it rests on only two batches",
    "outside_range": "the relation is extrapolated to this level",
    "damage_outside_range": "the relation is extrapolated to levels of the spectrum",
    "one_failing_level": "units failed at only one level",
    "rising_limit": "the fitted life rises with the stress",
    "rises_with_stress": "the fitted life rises with the stress",
    "try_arrhenius": "a temperature was given a power law",
    "relations_rejected": "it is held to at most what the inverse power law gives",
    "below_the_steps": "it is below every stress that was tested",
    "no_safe_strength": "the test does not settle the scatter",
}

WORDING = (
    _OF_DATA
    | _OF_FILES
    | _OF_FITS
    | _OF_RANKINGS
    | _OF_BOUNDS
    | _OF_REGRESSIONS
    | _OF_TESTS
)
