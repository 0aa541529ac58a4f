"""A `command` corrector that changes nothing, and appends each series to a file."""

import json
import sys

if __name__ == "__main__":
    with open(sys.argv[1], "a") as log:
        for line in sys.stdin:
            request = json.loads(line)
            answer = json.dumps({key: request[key] for key in ["id", "time_s", "rr_ms"]})
            print(answer, file=log, flush=True)
            print(answer, flush=True)
