"""Solves the jobs that a benchmark sends, a line each. It uses only what every release exports."""

import hashlib
import json
import resource
import sys
import time
from pathlib import Path
from typing import Any

import solver


def peak_bytes() -> int:
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, getrusage would count the parent's peak too
        return 1024 * int(status.read_text().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def answer(spot: str, opens: str = "", **options: Any) -> tuple[dict[str, Any], str]:
    """The fields of a `Run`, and a hash of the result. A line that it `opens` is timed too."""
    loaded, solve = solver.Spot.load(spot), solver.solve
    began = time.perf_counter()
    solution = solve(loaded, **options)
    whole, tree = time.perf_counter() - began, solution.tree
    seconds = {"solve": solution.seconds.solve, "whole": whole}
    if opens:
        began = time.perf_counter()
        solution.at(opens).action_ev  # noqa: B018
        seconds["opening"] = time.perf_counter() - began
    run = {
        "name": solution.algorithm,
        "iterations": solution.iterations,
        "seconds": seconds,
        "exploitability": solution.exploitability,
        "ev": {"oop": solution.ev.oop, "ip": solution.ev.ip},
        "decisions": sum(bool(tree.actions(index)) for index in range(len(tree.nodes))),
        "peak_bytes": peak_bytes(),
    }
    numbers = solution.iterations, solution.ev, solution.best_response, solution.exploitability
    result = json.dumps(numbers).encode() + solution.at().strategy.array.tobytes()
    return run, hashlib.sha256(result).hexdigest()


def main() -> None:
    for line in sys.stdin:
        print(json.dumps(answer(**json.loads(line))), flush=True)


if __name__ == "__main__":
    main()
