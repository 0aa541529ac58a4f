"""A corrector for rrbench's `command` method. Copy this file and rewrite `correct`.

    rrbench correct recording.txt --method command -- python3 template.py

The protocol is in docs/own-corrector.md. Standard output is for answers alone.
"""

import json
import statistics
import sys

Series = tuple[list[float], list[float]]


def correct(time_s: list[float], rr_ms: list[float], max_gap: float = 10.0) -> Series:
    """Cuts each gap or long interval of up to `max_gap` seconds into equal parts.

    Interval k lasts rr_ms[k] and ends at time_s[k]. There is a gap where it does not start at
    time_s[k - 1].
    """
    typical = statistics.median(rr_ms)
    times: list[float] = []
    intervals: list[float] = []

    def add(end: float, ms: float) -> None:
        if ms <= 1000 * max_gap:
            parts = max(1, round(ms / typical))
            times.extend(end - k * ms / parts / 1000 for k in reversed(range(parts)))
            intervals.extend([ms / parts] * parts)

    for k, (end, ms) in enumerate(zip(time_s, rr_ms, strict=True)):
        start = end - ms / 1000
        gap_ms = 1000 * (start - time_s[k - 1]) if k else 0.0
        if gap_ms > typical / 2:
            add(start, gap_ms)
        add(end, ms)
    return times, intervals


if __name__ == "__main__":
    for line in sys.stdin:
        request = json.loads(line)
        answer = {"id": request["id"]}
        if request["rr_ms"]:
            series = correct(request["time_s"], request["rr_ms"], **request["options"])
            answer["time_s"], answer["rr_ms"] = series
        else:
            answer["error"] = "nothing was recorded"  # This declines the trial.
        print(json.dumps(answer), flush=True)
