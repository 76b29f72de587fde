"""The forward-backward sweep (Lenhart and Workman, 2007) on examples/tb-two-age.epi.json with all three controls.

The adjoint equations are derived by hand. Prints J, the iterations and the time of the solve as JSON.
"""

import json
import time

import numpy as np
from scipy.integrate import trapezoid

# The steps and the tolerance bring J within a relative 1e-4 of the optimum, with little to spare.
STEPS, TOLERANCE, RELAXATION, MOST_ITERATIONS = 350, 1e-4, 0.5, 500
END = 10

Lambda, g, mu = 1000, 1 / 14, 0.0143
beta_C, alpha_C, gamma_C, theta_C, d_C = 0.01, 0.005, 0.2, 0.83, 0.0575
beta_A, alpha_A, gamma_A, theta_A, d_A = 0.02, 0.005, 0.21, 0.873, 0.05751
# What full chemoprophylaxis and full treatment achieve: the same at both ages.
delta, b = 0.7, 0.55
WEIGHTS = np.array([50, 70, 90])
INITIAL = np.array([3000, 5000, 100, 150, 100, 160, 50, 55])
INFECTED = slice(2, 6)


def state_rates(state, control):
    S_C, S_A, E_C, E_A, I_C, I_A, R_C, R_A = state.tolist()
    prevention, prophylaxis, treatment = control.tolist()
    exposure, cleared = (1 - prevention) * I_A, delta * prophylaxis
    cured_C, cured_A = gamma_C + b * treatment, gamma_A + b * treatment
    return np.array([
        Lambda + theta_C * R_C - (beta_C * exposure + mu + g) * S_C,
        g * S_C + theta_A * R_A - (beta_A * exposure + mu) * S_A,
        beta_C * exposure * S_C - (alpha_C + mu + g + cleared) * E_C,
        beta_A * exposure * S_A + g * E_C - (alpha_A + mu + cleared) * E_A,
        alpha_C * E_C - (mu + g + d_C + cured_C) * I_C,
        alpha_A * E_A + g * I_C - (mu + d_A + cured_A) * I_A,
        cured_C * I_C + cleared * E_C - (mu + g + theta_C) * R_C,
        cured_A * I_A + cleared * E_A + g * R_C - (mu + theta_A) * R_A,
    ])


def adjoint_rates(adjoint, given):
    """Minus the Hamiltonian's derivative by each compartment. `given` is the state, then the controls."""
    S_C, S_A, _, _, _, I_A, _, _, prevention, prophylaxis, treatment = given.tolist()
    pS_C, pS_A, pE_C, pE_A, pI_C, pI_A, pR_C, pR_A = adjoint.tolist()
    exposure, cleared = (1 - prevention) * I_A, delta * prophylaxis
    cured_C, cured_A = gamma_C + b * treatment, gamma_A + b * treatment
    harm_of_a_case = beta_C * S_C * (pE_C - pS_C) + beta_A * S_A * (pE_A - pS_A)
    return np.array([
        (mu + g) * pS_C - g * pS_A + beta_C * exposure * (pS_C - pE_C),
        mu * pS_A + beta_A * exposure * (pS_A - pE_A),
        -1 + (alpha_C + mu + g + cleared) * pE_C - g * pE_A - alpha_C * pI_C - cleared * pR_C,
        -1 + (alpha_A + mu + cleared) * pE_A - alpha_A * pI_A - cleared * pR_A,
        -1 + (mu + g + d_C + cured_C) * pI_C - g * pI_A - cured_C * pR_C,
        -1 + (mu + d_A + cured_A) * pI_A - cured_A * pR_A - (1 - prevention) * harm_of_a_case,
        (mu + g + theta_C) * pR_C - theta_C * pS_C - g * pR_A,
        (mu + theta_A) * pR_A - theta_A * pS_A,
    ])


def control_law(states, adjoints):
    """The controls within [0, 1] that minimise the Hamiltonian, at all times at once."""
    S_C, S_A, E_C, E_A, I_C, I_A, _, _ = states.T
    pS_C, pS_A, pE_C, pE_A, pI_C, pI_A, pR_C, pR_A = adjoints.T
    gains = np.column_stack([
        I_A * (beta_C * S_C * (pE_C - pS_C) + beta_A * S_A * (pE_A - pS_A)),
        delta * (E_C * (pE_C - pR_C) + E_A * (pE_A - pR_A)),
        b * (I_C * (pI_C - pR_C) + I_A * (pI_A - pR_A)),
    ])
    return np.clip(gains / WEIGHTS, 0, 1)


def runge_kutta(rates, start, inputs, h):
    """The classical fourth-order method, with a row of `inputs` at each node and their mean in between."""
    path = np.empty((len(inputs), len(start)))
    path[0] = start
    for k, middle in enumerate((inputs[:-1] + inputs[1:]) / 2):
        y = path[k]
        k1 = rates(y, inputs[k])
        k2 = rates(y + h / 2 * k1, middle)
        k3 = rates(y + h / 2 * k2, middle)
        k4 = rates(y + h * k3, inputs[k + 1])
        path[k + 1] = y + h / 6 * (k1 + 2 * (k2 + k3) + k4)
    return path


def solve():
    h = END / STEPS
    controls = np.zeros((STEPS + 1, len(WEIGHTS)))
    for iteration in range(1, MOST_ITERATIONS + 1):
        states = runge_kutta(state_rates, INITIAL, controls, h)
        given = np.hstack([states, controls])
        adjoints = runge_kutta(adjoint_rates, np.zeros(len(INITIAL)), given[::-1], -h)[::-1]
        gap = control_law(states, adjoints) - controls
        controls += RELAXATION * gap
        if np.abs(gap).max() < TOLERANCE:
            running_cost = states[:, INFECTED].sum(axis=1) + controls**2 @ WEIGHTS / 2
            return trapezoid(running_cost, dx=h), iteration
    raise SystemExit("The sweep did not settle.")


if __name__ == "__main__":
    started = time.perf_counter()
    objective, iterations = solve()
    milliseconds = 1e3 * (time.perf_counter() - started)
    print(json.dumps({"objective": objective, "iterations": iterations, "milliseconds": milliseconds}))
