"""Solves the jobs that `checkouts` sends, a line each. It uses only what every release exports."""

import hashlib
import json
import sys

import solver

for line in sys.stdin:
    job = json.loads(line)
    solution = solver.solve(solver.Spot.load(job.pop("spot")), **job)
    numbers = solution.iterations, solution.ev, solution.best_response, solution.exploitability
    result = json.dumps(numbers).encode() + solution.at().strategy.array.tobytes()
    print(json.dumps([solution.seconds.solve, hashlib.sha256(result).hexdigest()]), flush=True)
