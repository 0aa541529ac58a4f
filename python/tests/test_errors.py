import _thread
import signal
import threading

import numpy as np
import pytest
import rrbench


def test_each_fault_has_its_exception_and_names_keywords_not_flags(rr_ms, tmp_path):
    (tmp_path / "a.txt").write_text("800\n810\n790\noops\n805\n")
    with pytest.raises(rrbench.FileError, match="oops") as caught:
        rrbench.features("a.txt")
    assert caught.value.line == 4
    with pytest.raises(FileNotFoundError):
        rrbench.features("absent.txt")
    with pytest.raises(TypeError, match="did you mean 'window'"):
        rrbench.features(rr_ms, windw=60)
    with pytest.raises(rrbench.InputError, match="posterior"):
        rrbench.features(rr_ms, method="posterio")
    with pytest.raises(rrbench.FileError, match="species") as caught:
        rrbench.features(rr_ms / 8)
    assert "--" not in str(caught.value)


@pytest.mark.parametrize(
    "source",
    [
        [],
        None,
        3,
        [[800, 810], [790, 805]],
        [np.inf] * 9,
        [np.nan] * 9,
        [1e300, 1],
        {"a": 1},
        [1j, "x"],
    ],
)
@pytest.mark.parametrize("job", [rrbench.read, rrbench.correct, rrbench.features, rrbench.beats])
def test_nonsense_is_an_input_error(job, source):
    with pytest.raises(rrbench.InputError):
        job(source)


@pytest.mark.parametrize(
    ("keywords", "name"),
    [
        ({"window": -1}, "window"),
        ({"window": np.nan}, "window"),
        ({"seed": -1}, "seed"),
        ({"set": {"draws": 0}}, "draws"),
        ({"rate": "x"}, "rate"),
        ({"threads": 0}, "threads"),
    ],
)
def test_a_bad_setting_is_an_input_error_that_names_it(rr_ms, keywords, name):
    with pytest.raises(rrbench.InputError, match=name):
        rrbench.features(rr_ms, **keywords)


def test_notes_are_warnings(lossy):
    with pytest.warns(rrbench.Note, match="filled"):
        rrbench.features(lossy)


def test_other_threads_run_during_work_and_ctrl_c_stops_it(tmp_path):
    """The run is held in its first trial until another thread has sent the interrupt."""
    # A shell starts its background jobs with interrupts ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    (tmp_path / "c.toml").write_text(
        'repeats = 1000\nfeatures = ["rmssd"]\ndataset = [{ name = "synthetic", size = 50 }]\n'
        'degradation = [{ name = "bernoulli", levels = [0.1] }]\nmethod = [{ name = "posterior" }]'
    )
    has_begun, was_sent = threading.Event(), threading.Event()

    def held(time_s, rr_ms):
        has_begun.set()
        was_sent.wait()
        return time_s, rr_ms

    def press():
        has_begun.wait()
        _thread.interrupt_main()
        was_sent.set()

    threading.Thread(target=press, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        rrbench.run("c.toml", "out", methods=[held])
    assert not (tmp_path / "out" / "summary.csv").exists()
    assert len(rrbench.read([800, 810, 790])) == 3
