import io

import neurokit2 as nk
import numpy as np
import pandas as pd
import pytest
import rrbench


def value(table, feature):
    return table.set_index("feature").value[feature]


@pytest.mark.parametrize("wide", [False, True])
def test_features_have_the_programs_columns_and_numbers(lossy, command, wide):
    np.savetxt("a.txt", lossy)
    printed = command("features", "a.txt", "--window", "120", *["--wide"] * wide)
    theirs, ours = (
        pd.read_csv(io.StringIO(printed)),
        rrbench.features("a.txt", window=120, wide=wide),
    )
    assert list(ours.columns) == list(theirs.columns)
    for name in ours.select_dtypes("number"):
        np.testing.assert_allclose(ours[name], theirs[name], rtol=1e-8)


def test_every_kind_of_input_gives_the_same_value(rr_ms):
    expected = np.sqrt(np.mean(np.diff(rr_ms) ** 2))
    strided = np.repeat(rr_ms, 2)[::2]
    for source in [
        list(rr_ms),
        strided,
        rr_ms.astype(np.int16),
        rr_ms / 1000,
        pd.Series(rr_ms, index=rr_ms, name="rr"),
        pd.Series(pd.to_timedelta(rr_ms, "ms")),
        pd.DataFrame({"time_s": np.cumsum(rr_ms) / 1000, "rr_ms": rr_ms}),
        rrbench.read(rr_ms),
    ]:
        assert value(rrbench.features(source), "rmssd") == pytest.approx(expected)


def test_neurokits_peaks_are_taken_as_they_come():
    ecg = nk.ecg_simulate(duration=60, sampling_rate=250, random_state=1)
    signals, info = nk.ecg_process(ecg, sampling_rate=250)
    expected = nk.hrv_time(info, sampling_rate=250).HRV_RMSSD[0]
    for source, rate in [
        ((signals, info), None),
        (info, None),
        (signals, 250),
        (info["ECG_R_Peaks"], 250),
    ]:
        assert value(rrbench.features(source, rate=rate), "rmssd") == pytest.approx(expected)
    beats = rrbench.beats(ecg, signal="ecg", rate=250).time_s.to_numpy()
    assert np.abs(info["ECG_R_Peaks"][:, None] / 250 - beats).min(axis=1).max() < 0.01


def test_the_draws_are_those_behind_the_interval(lossy):
    mine = [np.sqrt(np.mean(np.diff(draw) ** 2)) for draw in rrbench.draws(lossy)]
    assert np.ptp(mine) > 0
    assert np.median(mine) == pytest.approx(value(rrbench.features(lossy), "rmssd"))
    assert (rrbench.correct(lossy).origin == "estimated").sum() == 7


def test_a_study_is_analysed_from_arrays_and_a_table_of_events(rr_ms):
    subjects = {f"s{k}": np.r_[rr_ms, np.round(rr_ms * (0.9 - k / 100))] for k in range(4)}
    spans = [("rest", 0, 280), ("task", 310, 540)]
    rows = [(subject, *span) for subject in subjects for span in spans]
    events = pd.DataFrame(rows, columns=["subject", "condition", "start", "end"])
    study = rrbench.analyse(subjects, "out", events=events, features="mean_rr")
    assert study.report.exists() and set(study.features.subject) == set(subjects)
    assert study.comparisons.difference[0] == pytest.approx(-0.115 * 820, abs=2)


def test_the_shares_come_unasked_and_fibrillation_is_kept_on_request(lossy):
    assert value(rrbench.features(lossy), "corrected_share") > 0
    assert list(rrbench.features(lossy, wide=True))[-2:] == ["corrected_share", "ectopic_share"]
    irregular = np.random.default_rng(1).uniform(450, 1050, 400).round()
    for keep, quality in [(False, "unusable"), (True, "doubtful")]:
        study = rrbench.analyse({"s1": irregular}, "out", keep_fibrillation=keep)
        assert list(study.features.quality) == [quality]
    with pytest.raises(TypeError, match="keep_fibrillation"):
        rrbench.features(lossy, keep_fibrillation=True)


CONFIG = """
features = ["rmssd"]
dataset = [{ name = "synthetic", size = 3 }]
degradation = [{ name = "bernoulli", levels = [0.05] }]
method = [{ name = "none" }]
score = [{ name = "leaderboard" }]
"""


def test_a_function_joins_the_leaderboard_and_its_exceptions_are_counted(tmp_path):
    def drop_long(time_s, rr_ms):
        kept = rr_ms < 1.4 * np.median(rr_ms)
        return time_s[kept], rr_ms[kept]

    def broken(time_s, rr_ms):
        raise KeyError("my mistake")

    (tmp_path / "c.toml").write_text(CONFIG)
    run = rrbench.run("c.toml", "out", methods=[drop_long, broken])
    assert run["leaderboard"].sort_values("rank").method.iloc[0] == "drop_long"
    assert set(run["failures"].method) == {"broken"}
    assert "my mistake" in run["failures"].to_csv()


def test_correct_draws_the_programs_picture(lossy, command, tmp_path):
    np.savetxt("a.txt", lossy)
    for kind in ["svg", "png", "pdf"]:
        command("correct", "a.txt", "--plot", f"theirs.{kind}")
        rrbench.correct("a.txt", plot=tmp_path / f"ours.{kind}")
        ours, theirs = (tmp_path / f"{whose}.{kind}" for whose in ["ours", "theirs"])
        assert ours.read_bytes() == theirs.read_bytes()
    with pytest.raises(rrbench.InputError, match=r"\.svg, \.png or \.pdf"):
        rrbench.correct("a.txt", plot="ours.jpg")


def test_a_papers_figure_is_the_programs(tmp_path):
    made = rrbench.figure("cajal2022", 1, out=tmp_path / "out", width=120)
    assert list(made["item"]) == ["figure1"]
    assert 'width="120mm"' in (tmp_path / "out" / "figure1.svg").read_text()
    with pytest.raises(rrbench.InputError, match="is a flow chart"):
        rrbench.figure("cajal2022", "figure3", out=tmp_path / "out")
    with pytest.raises(rrbench.InputError, match="out="):
        rrbench.figure("cajal2022")


def test_a_function_that_asks_for_the_shapes_gets_one_chance_for_each_interval(tmp_path):
    seen = []

    def by_shape(time_s, rr_ms, other_shape):
        seen.append(other_shape.tolist() == [0.5] * len(rr_ms))
        return time_s, rr_ms

    (tmp_path / "c.toml").write_text(CONFIG)
    rrbench.run("c.toml", "out", methods=[by_shape])
    assert seen
    assert all(seen)
