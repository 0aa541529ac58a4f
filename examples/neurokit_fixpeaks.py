"""NeuroKit2's `signal_fixpeaks` as a corrector for rrbench. Needs `pip install neurokit2`.

    rrbench correct recording.txt --method command -- python3 neurokit_fixpeaks.py

`options` go to `signal_fixpeaks`, whose default is the iterated method of Lipponen and Tarvainen.
"""

import json
import sys
from typing import Any

import neurokit2 as nk
import numpy as np

# NeuroKit2 counts in whole samples. A high rate keeps rounding out of the comparison.
RATE = 1_000_000


def correct(time_s: list[float], rr_ms: list[float], options: dict[str, Any]) -> dict[str, Any]:
    """NeuroKit2 knows only beats, so a gap reaches it as one long interval."""
    ends = np.array(time_s)
    starts = ends - np.array(rr_ms) / 1000
    after_gap = starts - np.append(-np.inf, ends[:-1]) > 1e-4
    beats = np.sort(np.append(starts[after_gap], ends))
    samples = np.round((beats - beats[0]) * RATE).astype(np.int64)
    _, peaks = nk.signal_fixpeaks(samples, sampling_rate=RATE, **options)
    fixed = beats[0] + np.unique(peaks) / RATE
    return {"time_s": fixed[1:].tolist(), "rr_ms": (1000 * np.diff(fixed)).tolist()}


if __name__ == "__main__":
    for line in sys.stdin:
        request = json.loads(line)
        try:
            answer = correct(request["time_s"], request["rr_ms"], request["options"])
        except (ValueError, IndexError) as error:
            # Declining one trial spares the slow import that a crash would repeat.
            answer = {"error": repr(error)}
        print(json.dumps({"id": request["id"], **answer}), flush=True)
