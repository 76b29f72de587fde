"""least_squares on examples/boarding-school.epi.json, from the file's values and within its bounds.

Takes the data file and the number of repeats. Prints the estimates and the least time of a fit as JSON.
"""

import json
import sys
import time

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares

N = 763
START, BOUNDS = [1, 0.3], ([0, 0], [5, 2])
# Episweep ends at 1e-9, but searches at 1e-6.
RELATIVE_TOLERANCE, ABSOLUTE_TOLERANCE = 1e-8, 1e-10


def rates(_, state, beta, gamma):
    S, I = state.tolist()
    return [-beta * S * I / N, beta * S * I / N - gamma * I]


def fit(days, in_bed):
    def residuals(parameters):
        options = {"t_eval": days, "args": parameters.tolist(), "rtol": RELATIVE_TOLERANCE, "atol": ABSOLUTE_TOLERANCE}
        return solve_ivp(rates, (0, days[-1]), [N - 1, 1], **options).y[1] - in_bed

    return least_squares(residuals, START, bounds=BOUNDS).x


if __name__ == "__main__":
    days, in_bed = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1).T
    times = []
    for _ in range(int(sys.argv[2])):
        started = time.process_time()
        beta, gamma = fit(days, in_bed)
        times.append(1e3 * (time.process_time() - started))
    print(json.dumps({"beta": beta, "gamma": gamma, "milliseconds": min(times)}))
