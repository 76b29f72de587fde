"""A solve_ivp loop over examples/tb-two-age.epi.json without control, with each parameter uniform within 10%.

Takes the number of runs in a batch and the method. Prints the mean of I_A at the end, its standard error and the
time of the quickest batch, as JSON.
"""

import json
import sys
import time

import numpy as np
from scipy.integrate import solve_ivp

RELATIVE_TOLERANCE, ABSOLUTE_TOLERANCE = 1e-6, 1e-12
VALUES = np.array([1000, 1 / 14, 0.0143, 0.01, 0.02, 0.005, 0.005, 0.2, 0.21, 0.83, 0.873, 0.0575, 0.05751])
BATCHES = 10
INITIAL = [3000, 5000, 100, 150, 100, 160, 50, 55]


def rates(_, state, Lambda, g, mu, beta_C, beta_A, alpha_C, alpha_A, gamma_C, gamma_A, theta_C, theta_A, d_C, d_A):
    S_C, S_A, E_C, E_A, I_C, I_A, R_C, R_A = state.tolist()
    return [
        Lambda + theta_C * R_C - (beta_C * I_A + mu + g) * S_C,
        g * S_C + theta_A * R_A - (beta_A * I_A + mu) * S_A,
        beta_C * S_C * I_A - (alpha_C + mu + g) * E_C,
        beta_A * S_A * I_A + g * E_C - (alpha_A + mu) * E_A,
        alpha_C * E_C - (gamma_C + mu + g + d_C) * I_C,
        alpha_A * E_A + g * I_C - (gamma_A + mu + d_A) * I_A,
        gamma_C * I_C - (mu + g + theta_C) * R_C,
        gamma_A * I_A + g * R_C - (mu + theta_A) * R_A,
    ]


def final_cases(parameters, method):
    tolerances = {"rtol": RELATIVE_TOLERANCE, "atol": ABSOLUTE_TOLERANCE}
    return solve_ivp(rates, (0, 10), INITIAL, method, args=parameters, **tolerances).y[5, -1]


if __name__ == "__main__":
    runs, method = int(sys.argv[1]), sys.argv[2]
    results, times = [], []
    for batch in VALUES * np.random.default_rng(1).uniform(0.9, 1.1, (BATCHES, runs, len(VALUES))):
        started = time.process_time()
        results += [final_cases(parameters, method) for parameters in batch.tolist()]
        times.append(1e3 * (time.process_time() - started))
    error = np.std(results) / len(results) ** 0.5
    print(json.dumps({"mean": np.mean(results), "error": error, "milliseconds": min(times)}))
