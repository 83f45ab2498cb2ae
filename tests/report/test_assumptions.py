import json

import numpy as np
import pytest
from scipy import stats

import scipy_bs as sb
from scipy_bs._command.cli import main

FIVE = [60, 80, 100, 130, 170]


def test_the_three_figures_stand_together():
    report = sb.report(FIVE, candidates=[sb.bs])
    found = report.to_dict()["safe_life"]
    assert (found["wear_out"], found["assumption_free"]) == (
        pytest.approx(10.551, 1e-4),
        0,
    )
    table = next(
        p for p in str(report).split("\n\n") if p.startswith("The safe life under")
    )
    *_, family, wear, why = table.splitlines()
    assert "26.52" in family and "10.55" in wear and "29 units" in why


def test_a_figure_that_does_not_apply_is_left_out_with_the_reason():
    falling = stats.weibull_min.ppf((np.arange(20) + 0.5) / 20, 0.5)
    report = sb.report(falling, candidates=[stats.weibull_min])
    assert report.to_dict()["safe_life"]["wear_out"] is None
    assert "a rate that falls" in str(report)


def test_where_no_family_fits_the_error_gives_what_the_data_prove():
    with pytest.raises(stats.FitError, match=r"the safe life is 228\.7 if"):
        sb.report(sb.LifeData([1000] * 5, event=False), confidence=0.9)


def test_an_unused_lot_gets_a_note_whose_advice_works(tmp_path, capsys):
    lots = {"A": [41, 52, 47, 60], "B": [80, 95, 71, 99], "C": [58, 66, 75, 49]}
    lines = [f"{lot},{life}" for lot, lives in lots.items() for life in lives]
    (tmp_path / "data").write_text("\n".join(["heat,cycles", *lines]))
    given = [str(tmp_path / "data"), "--dist", "bs", "--json"]
    main(given)
    out, err = capsys.readouterr()
    assert json.loads(out)["data"]["codes"] == ["batches_differ"]
    main([*given, *err.rpartition("add: ")[2].split()])
    lives, batch = np.ravel([*lots.values()]), np.repeat([*lots], 4)
    life = json.loads(capsys.readouterr().out)["safe_life"]["value"]
    assert life == pytest.approx(sb.safe_life(lives, dist=sb.bs, batch=batch))


@pytest.mark.parametrize(("count", "last"), [(60, "L0"), (4, "")])
def test_many_lots_or_a_missing_one_still_get_the_note(count, last, tmp_path):
    rng = np.random.default_rng(0)
    logs = 0.1 * rng.standard_normal((count, 4)) + 0.4 * rng.standard_normal((count, 1))
    lines = [f"L{i},{t:.1f}" for i, row in enumerate(500 * np.exp(logs)) for t in row]
    (tmp_path / "data").write_text("\n".join(["lot,cycles", *lines, f"{last},480"]))
    with pytest.warns(sb.FitWarning, match="batch=") as caught:
        sb.read_lives(tmp_path / "data")
    assert ("empty cells" in str(caught[0].message)) == (not last)


def test_units_that_hardly_ran_do_not_silence_the_warning():
    data = sb.LifeData([*FIVE, 1e-3], event=[1] * 5 + [0], weights=[1] * 5 + [300])
    with pytest.warns(sb.FitWarning, match="5 units that got that far cannot show"):
        sb.safe_life(data, 0.95, dist=sb.bs)
