"""NeuroKit2's classes of artefact. Run: python tests/oracles/lipponen.py"""

import neurokit2 as nk
import numpy as np
from cases import write
from scipy import signal


def cases(rng):
    for mean in [600, 850, 1100]:
        rr = mean + signal.lfilter([1], [1, -0.9, 0.4], rng.normal(0, 15, 240))
        beats = np.round(np.cumsum(rr))
        beats[[30, 130]] -= np.round(0.3 * mean)
        beats[170:] += np.round(0.4 * mean)
        beats = np.sort([*np.delete(beats, [60, 200, 201]), beats[95] + 230]).astype(int)
        info, _ = nk.signal_fixpeaks(beats, sampling_rate=1000, iterative=False, method="kubios")
        # NeuroKit2 numbers an interval by its closing beat.
        kinds = ["missed", "extra", "ectopic", "longshort"]
        yield {"rr_ms": np.diff(beats)} | {kind: np.unique(info[kind]) - 1 for kind in kinds}


if __name__ == "__main__":
    write("lipponen", ["neurokit2"], cases(np.random.default_rng(9)))
