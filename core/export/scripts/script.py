# @note The frame of every script. template.ts explains the marks that start with @.
import sys
from types import SimpleNamespace  # @optimise

import numpy as np
from scipy import special  # @factorial
from scipy.integrate import solve_ivp
from scipy.optimize import minimize  # @optimise
from scipy.special import erf  # @erf
from scipy.special import polygamma  # @polygamma

np.seterr(all="ignore")  # 1/0 is infinite and log(-1) is NaN. The solver checks its results for both.
# @if factorial


def factorial(x):
    return special.gamma(x + 1)
# @end
# @if round_half_away


def round_half_away(x):
    """Halves go away from 0, where np.round takes the even neighbour."""
    return np.trunc(2*x) - np.trunc(x)
# @end
# @if step_lookup


def step_lookup(t, times, values):
    """The value in the last row at or before t."""
    return values[max(0, np.searchsorted(times, t, side="right") - 1)]
# @end
# @if rows_lookup


def rows_lookup(t, times, rows):
    """Each row at t: a line between the times, constant beyond them."""
    k = min(max(0, np.searchsorted(times, t, side="right") - 1), len(times) - 2)
    weight = min(1, max(0, (t - times[k])/(times[k + 1] - times[k])))
    return rows[:, k] + weight*(rows[:, k + 1] - rows[:, k])
# @end
# @if label_pairs


def label_pairs(first, second):
    """In the order of a matrix's elements."""
    return [f"{a},{b}" for a in first for b in second]
# @end


# @model


# The solver. Nothing below depends on the model.

FIRST_STEPS = 50  # @optimise
FIRST_STEPS = 200  # @!optimise
# @if optimise
MOST_STEPS = 60000
MOST_REFINEMENTS = 6
MOST_ROUNDS = 12  # restarts of the optimiser on one grid
FIRST_GUESSES = [0.0, 0.5, 1.0]  # constant controls, as fractions of their ranges, to try beside Episweep's
TOLERANCE = 3e-4  # on J, relative
# @end
AGREEMENT = 1e-3  # with Episweep's J, relative
MARGIN = 1e-9  # keeps times just inside their step, so that a rate that jumps at its end is taken from the right side


def first_grid():
    edges = [T_START, *BREAKPOINTS, T_END]
    counts = np.ceil(FIRST_STEPS * np.diff(edges) / (T_END - T_START)).astype(int)
    pieces = [np.linspace(a, b, count, endpoint=False) for a, b, count in zip(edges, edges[1:], counts)]
    return np.append(np.concatenate(pieces), T_END)


# @if !events
def run_adaptively(times, controls):
    """The state at each time, and J, by an adaptive solver. What follows a failure is NaN."""
    first = np.append(initial_state(times[0]), 0.0)
    path = np.full((len(times), len(first)), np.nan)
    path[0] = first
    smallest = np.min(np.abs(first[first != 0]), initial=1.0)
    for k, control in enumerate(controls):
        inset = MARGIN * (times[k + 1] - times[k])

        def rates_and_cost(t, y):
            return np.append(*model_equations(np.clip(t, times[k] + inset, times[k + 1] - inset), y[:-1], control))

        run = solve_ivp(rates_and_cost, times[k:k + 2], path[k], "LSODA", rtol=1e-9, atol=1e-12*smallest)  # @optimise
        run = solve_ivp(rates_and_cost, times[k:k + 2], path[k], "Radau", rtol=1e-8, atol=1e-12*smallest)  # @!optimise
        if not run.success or not np.isfinite(run.y[:, -1]).all():
            break
        path[k + 1] = run.y[:, -1]
    return path[:, :-1], path[-1, -1] + terminal_cost(times[-1], path[-1, :-1])
# @end
# @if events
MOST_STOPS = 1000  # firings at one time, and stops within one step of the grid
LOOKS = 4000  # at the conditions over the run, at least. One that holds only between two looks is missed
RESOLUTION = max(1e-10*(T_END - T_START), 1e-12*abs(T_START), 1e-12*abs(T_END))  # of the time of an event


def fire_events(t, y, held, due, fired):
    """Fires those that are due or whose conditions have turned true, lowest number first. Notes them in fired."""
    for _ in range(MOST_STOPS):
        holds = event_conditions(t, y[:-1])[0] != 0
        due = due | (holds & ~held)
        held = holds
        if not due.any():
            return y, held
        k = np.argmax(due)
        due[k] = False
        y = np.append(globals()[f"event_{k + 1}"](t, y[:-1]), y[-1])
        fired.append(k)
        print(f"{EVENT_NAMES[k]} fires at t = {t:.8g}")
    sys.exit("NOT CONVERGED: the events trigger each other without end.")


def advance(start, y, step, least_error):
    """Integrates to the end of a step of the grid, or to just after the first change in a comparison."""
    if step[1] - start <= RESOLUTION:
        return step[1], y
    inset = MARGIN * (step[1] - step[0])
    before = event_conditions(start, y[:-1])[1]

    def rates_and_cost(t, y):
        return np.append(*model_equations(np.clip(t, step[0] + inset, step[1] - inset), y[:-1], []))

    def unchanged(t, y):
        return 1.0 if np.array_equal(event_conditions(t, y[:-1])[1], before) else -1.0

    unchanged.terminal = True
    run = solve_ivp(rates_and_cost, [start, step[1]], y, "Radau", events=unchanged, rtol=1e-9, atol=least_error,
                    max_step=(T_END - T_START)/LOOKS if len(before) > 1 else np.inf)
    if not run.success or not np.isfinite(run.y[:, -1]).all():
        sys.exit("NOT CONVERGED: the solver could not reach the final time.")
    t, y = run.t[-1], run.y[:, -1]
    beyond = min(RESOLUTION, step[1] - t)
    return t + beyond, y + beyond*rates_and_cost(t, y)


def run_adaptively(times, controls):
    """The state at each time, after its events, and J."""
    numbers = np.arange(1, len(EVENT_NAMES) + 1)
    t, y, fired = times[0], np.append(initial_state(times[0]), 0.0), []
    least_error = 1e-12*np.min(np.abs(y[y != 0]), initial=1.0)
    y, held = fire_events(t, y, FIRES_AT_START == 0, np.isin(numbers, EVENT_NUMBERS[EVENT_TIMES == t]), fired)
    path = [y]
    for step in zip(times, times[1:]):
        for _ in range(MOST_STOPS):
            t, y = advance(t, y, step, least_error)
            y, held = fire_events(t, y, held, np.isin(numbers, EVENT_NUMBERS[EVENT_TIMES == t]), fired)
            if t >= step[1]:
                break
        else:
            sys.exit("NOT CONVERGED: a condition turns true and false without end.")
        path.append(y)
    for k, name in enumerate(EVENT_NAMES):
        if abs(fired.count(k) - EPISWEEP_FIRINGS[k]) > 0:
            print(f"DIFFERENT: {name} fires {fired.count(k)} times here and {EPISWEEP_FIRINGS[k]:g} in Episweep.")
    return np.array(path)[:, :-1], y[-1] + terminal_cost(t, y[:-1])
# @end
# @if optimise


def make_grid(times):
    """The steps, the times of their Runge-Kutta stages, and the bounds on each step."""
    steps = np.diff(times)
    stage_times = times[:-1, None] + steps[:, None] * [MARGIN, 0.5, 0.5, 1 - MARGIN]
    low, high, baseline = np.array([control_levels(t) for t in stage_times[:, 1]], float).transpose(1, 0, 2)
    grid = SimpleNamespace(times=times, steps=steps, stage_times=stage_times, low=low, span=high - low)
    grid.baseline = baseline
# @if constraints
    grid.least, grid.most = np.array([constraint_bounds(t) for t in stage_times[:, 3]], float).transpose(1, 0, 2)
    grid.least[:-1, ~HOLDS_ALWAYS], grid.most[:-1, ~HOLDS_ALWAYS] = -np.inf, np.inf
    grid.weights = np.where(HOLDS_ALWAYS, steps[:, None] / (T_END - T_START), 1.0)
# @end
    return grid


def halved(grid):
    return make_grid(np.sort(np.append(grid.times, grid.stage_times[:, 1])))


def forward(grid, controls):
    """Returns J, the state at each time and the state at each Runge-Kutta stage."""
    x = initial_state(grid.times[0])
    total, states, stages = 0.0, [x], []
    for h, t, u in zip(grid.steps, grid.stage_times, controls):
        f1, cost1 = model_equations(t[0], x, u)
        x2 = x + h/2*f1
        f2, cost2 = model_equations(t[1], x2, u)
        x3 = x + h/2*f2
        f3, cost3 = model_equations(t[2], x3, u)
        x4 = x + h*f3
        f4, cost4 = model_equations(t[3], x4, u)
        stages.append((x, x2, x3, x4))
        x = x + h/6*(f1 + 2*f2 + 2*f3 + f4)
        total += h/6*(cost1 + 2*cost2 + 2*cost3 + cost4)
        states.append(x)
    return total + terminal_cost(grid.times[-1], x), np.array(states), stages


def backward(grid, result, states, stages):
    """Integrates the adjoints through the same stages in reverse. Returns the gradient by the controls."""
    adjoint = final_adjoints(grid.times[-1], states[-1])
    gradient = np.zeros_like(result.controls)
    for k in reversed(range(len(grid.steps))):
        h, t, x, u = grid.steps[k], grid.stage_times[k], stages[k], result.controls[k]
# @if constraints
        if result.multipliers[k].any():
            jump, gradient[k] = constraint_gradient(t[3], states[k + 1], u, result.multipliers[k])
            adjoint = adjoint + jump
# @end
        f4, slope4 = adjoint_equations(t[3], x[3], u, adjoint)
        f3, slope3 = adjoint_equations(t[2], x[2], u, adjoint - h/2*f4)
        f2, slope2 = adjoint_equations(t[1], x[1], u, adjoint - h/2*f3)
        f1, slope1 = adjoint_equations(t[0], x[0], u, adjoint - h*f2)
        adjoint = adjoint - h/6*(f1 + 2*f2 + 2*f3 + f4)
        gradient[k] += h/6*(slope1 + 2*slope2 + 2*slope3 + slope4)
    return gradient
# @if constraints


def limited_values(grid, controls, states):
    return np.array([constraint_values(*point) for point in zip(grid.stage_times[:, 3], states[1:], controls)])


def excess_of(grid, values):
    return values - np.clip(values, grid.least, grid.most)


def constraint_sizes(grid, values):
    """What a violation is measured against: the largest bound or, where that is 0, the largest value."""
    bounds = np.abs(np.vstack([grid.least, grid.most]))
    sizes = np.where(np.isfinite(bounds), bounds, 0).max(axis=0)
    sizes = np.where(sizes > 0, sizes, np.abs(values).max(axis=0))
    return np.where(sizes > 0, sizes, 1.0)
# @end


def first_guess(grid, fraction):
    guess = SimpleNamespace(fractions=np.full(grid.low.shape, fraction), violation=0.0)
    controls = grid.low + grid.span*guess.fractions
    cost, states, _ = forward(grid, controls)
    guess.least_size = 1e-6*abs(cost) or 1e-12  # stands in for the size of J if that tends to 0
# @if constraints
    guess.sizes = constraint_sizes(grid, limited_values(grid, controls, states))
    guess.shifts = np.zeros(grid.least.shape)
    guess.penalty = 10*(abs(cost) or 1.0)
# @end
    return guess


def from_episweep(grid, other):
    """Episweep's controls on this grid, with the scales of another guess."""
    controls = np.array([[episweep_controls(t) for t in times] for times in grid.stage_times]).mean(axis=1)
    guess = SimpleNamespace(**vars(other))
    guess.fractions = np.clip((controls - grid.low)/np.maximum(grid.span, 1e-300), 0, 1)
    guess.penalty = np.fmax(guess.penalty, 10*abs(EPISWEEP_J))  # @constraints
    return guess


def guesses_for(grid, best, refinements):
    """Coarse grids can favour the wrong minimum, so Episweep's controls are tried again if J stays above its own."""
    if not best:
        constant = [first_guess(grid, fraction) for fraction in FIRST_GUESSES]
        smallest = min(constant, key=lambda guess: np.fmin(guess.least_size, np.inf))
        # A converged answer takes the place of the constants between the bounds.
        return [from_episweep(grid, smallest), *(constant if np.isnan(EPISWEEP_J) else [constant[0], constant[-1]])]
    if refinements > 1 and best.cost > J_SIGN*EPISWEEP_J + AGREEMENT*max(abs(best.cost), best.least_size):
        return [from_episweep(grid, refined(best)), refined(best)]
    return [refined(best)]


def refined(result):
    """The same controls on a grid of half the steps."""
    guess = SimpleNamespace(**vars(result))
    guess.fractions = np.repeat(result.fractions, 2, axis=0)
    guess.shifts = np.repeat(result.shifts, 2, axis=0)  # @constraints
    return guess


def is_resolved(grid, fractions):
    """Whether halving the steps leaves the run as it is. Where the model is stiff, long steps give nonsense."""
    controls = grid.low + grid.span*fractions
    _, coarse, _ = forward(grid, controls)
    _, fine, _ = forward(halved(grid), np.repeat(controls, 2, axis=0))
    return np.isfinite(fine).all() and np.all(np.abs(coarse - fine[::2]) <= 0.01*np.abs(fine).max(axis=0))


def evaluate(grid, result):
    """Returns J and its gradient in the scaled controls."""  # @!constraints
    """Returns J plus the augmented Lagrangian's penalty, and its gradient in the scaled controls."""  # @constraints
    result.controls = grid.low + grid.span*result.fractions
    result.cost, states, stages = forward(grid, result.controls)
# @if !constraints
    return result.cost, grid.span*backward(grid, result, states, stages)
# @end
# @if constraints
    result.values = limited_values(grid, result.controls, states)
    excess = excess_of(grid, result.values + result.shifts)
    result.multipliers = result.penalty*grid.weights*excess/result.sizes**2
    return result.cost + np.sum(result.multipliers*excess)/2, grid.span*backward(grid, result, states, stages)
# @end


def promised_fall(grid, result, gradient):
    """How far J could still fall to first order, if each control moved by up to its own size."""
    size = np.abs(result.controls).max(axis=0)
    reach = np.where(size > 0, size/np.maximum(grid.span, 1e-300), 1.0)
    room = np.where(gradient > 0, result.fractions, 1 - result.fractions)
    return np.sum(np.abs(gradient)*np.minimum(room, reach))


def optimise(grid, result):
    """Improves a guess on one grid, and notes whether it then meets Pontryagin's condition."""
    for _ in range(MOST_ROUNDS):
        size = max(abs(evaluate(grid, result)[0]), result.least_size)

        def scaled(fractions):
            result.fractions = fractions.reshape(grid.low.shape).copy()
            value, gradient = evaluate(grid, result)
            if not (np.isfinite(value) and np.isfinite(gradient).all()):
                return 1e3, np.zeros(fractions.size)  # far worse than the start, so that the search turns back
            return value/size, gradient.ravel()/size

        found = minimize(scaled, result.fractions.ravel(), jac=True, method="L-BFGS-B",
                         bounds=[(0, 1)]*result.fractions.size, options={"ftol": 1e-9, "gtol": 0, "maxiter": 200})
        result.fractions = found.x.reshape(grid.low.shape)
        _, gradient = evaluate(grid, result)
        allowed = TOLERANCE*max(abs(result.cost), result.least_size)
        result.settled = promised_fall(grid, result, gradient) <= 10*allowed
# @if constraints
        shifts = excess_of(grid, result.values + result.shifts)
        change = (shifts - result.shifts)/result.sizes
        worth = np.sum(np.abs(result.penalty*grid.weights*change*shifts/result.sizes))
        result.settled = result.settled and np.abs(change).max() <= TOLERANCE and worth <= allowed
        growth = 5 if np.abs(change).max() > max(result.violation/4, TOLERANCE) else 1
        result.violation = np.abs(change).max()
        result.shifts, result.penalty = shifts/growth, result.penalty*growth
# @end
        if result.settled:
            break
    return result


def solve():
    """Returns the grid, the best controls on it, and whether halving the steps left J as it was."""
    grid, best, refinements = make_grid(first_grid()), None, 0
    while True:
        guesses = guesses_for(grid, best, refinements)
        results = [optimise(grid, guess) for guess in guesses if is_resolved(grid, guess.fractions)]
        results = [result for result in results if np.isfinite(result.cost) and is_resolved(grid, result.fractions)]
        earlier = best
        best = min(results, key=lambda result: (result.violation > 10*TOLERANCE, result.cost), default=None)
        if best:
            print(f"{len(grid.steps):6d} steps: {best.cost:.8g}", flush=True)
            refinements += 1
            steady = earlier and abs(best.cost - earlier.cost) <= TOLERANCE*max(abs(best.cost), best.least_size)
            if steady and best.settled and refinements > 2:
                return grid, best, True
        if refinements > MOST_REFINEMENTS or 2*len(grid.steps) > MOST_STEPS or (best and best.violation > 0.1):
            return grid, best, False
        grid = halved(grid)
# @end


def compare(cost, least_size):
    """Prints Episweep's J, and whether this one differs. A cost of NaN is no answer."""
    if np.isnan(EPISWEEP_J):
        print("Episweep did not converge on this problem, so it has no J to compare.")
        return
    print(f"Episweep's J = {EPISWEEP_J:.8g}")
    if abs(J_SIGN*cost - EPISWEEP_J) > AGREEMENT*max(abs(cost), least_size):
        side = "lower" if J_SIGN*cost < EPISWEEP_J else "higher"
        print(f"DIFFERENT: this J is {side} than Episweep's. Unless you have edited the script, check both.")


# @if arrays
def by_array(array_names, array_labels, values):
    """Each array's name, its labels, and its columns of the values."""
    ends = np.cumsum([len(labels) for labels in array_labels])
    return list(zip(array_names, array_labels, np.split(values, ends, axis=-1)))


def draw_array(plt, times, labels, values, **style):
    """A line for each element. Too many for a legend go from dark to light."""
    is_legible = len(labels) <= 10
    plt.gca().set_prop_cycle(color=plt.cm.tab10.colors if is_legible else plt.cm.viridis(np.linspace(0, 1, len(labels))))
    lines = plt.plot(times, values, **style)
    named = slice(None, None, 1 if is_legible else (len(labels) + 7)//8)
    if labels[0] and "linestyle" not in style:
        plt.legend(lines[named], [" " + label.replace("$", "\\$") for label in labels[named]], fontsize="x-small")


# @end
def draw(times, states, uncontrolled=None, controls=None):
    try:
        import matplotlib.pyplot as plt
    except ImportError:
        print("There is no plot, because Matplotlib is not installed.")
        return
# @if arrays
    panels = by_array(STATE_NAMES, STATE_LABELS, states)[:23]
    levels = by_array(CONTROL_NAMES, CONTROL_LABELS, np.vstack([controls, controls[-1]]))[:9]  # @optimise
    levels = []  # @!optimise
    rows = (len(panels) + len(levels) + 2)//3
    plt.figure(figsize=(11, 3*rows), tight_layout=True)
    plt.suptitle("optimal (solid) and baseline (dashed)")  # @optimise
    for i, (name, labels, values) in enumerate(panels + levels):
        plt.subplot(rows, 3, i + 1, title=name, xlabel=TIME_LABEL)
        draw_array(plt, times, labels, values, drawstyle="default" if i < len(panels) else "steps-post")
# @if optimise
        if i < len(panels):
            draw_array(plt, times, *by_array(STATE_NAMES, STATE_LABELS, uncontrolled)[i][1:], linestyle="--", lw=0.7)
# @end
# @end
# @if !arrays
    shown = STATE_NAMES[:23]
    rows = len(shown)//3 + 1
    plt.figure(figsize=(11, 2.6*rows), tight_layout=True)
    for i, name in enumerate(shown):
        plt.subplot(rows, 3, i + 1, title=name, xlabel=TIME_LABEL)
        plt.plot(times, states[:, i])  # @!optimise
# @if optimise
        plt.plot(times, states[:, i], label="optimal")
        plt.plot(times, uncontrolled[:, i], "--", label="baseline")
    plt.legend()
    plt.subplot(rows, 3, len(shown) + 1, title="controls", xlabel=TIME_LABEL)
    plt.step(times, np.vstack([controls, controls[-1]]), where="post")
    plt.legend(CONTROL_NAMES)
# @end
# @end
    plt.show()


def main():
# @if !optimise
    times = first_grid()
    states, cost = run_adaptively(times, np.zeros((len(times) - 1, 0)))
    if not np.isfinite(states).all():
        compare(np.nan, 0)
        sys.exit("NOT CONVERGED: the solver could not reach the final time.")
# @if arrays
    for name, labels, values in by_array(STATE_NAMES, STATE_LABELS, states[-1]):
        for label, value in zip(labels, values):
            print(f"{name}[{label}]" if label else name, f"at the end: {value:.8g}")
# @end
# @if !arrays
    for name, value in zip(STATE_NAMES, states[-1]):
        print(f"{name} at the end: {value:.8g}")
# @end
    print(f"J = {J_SIGN*cost:.8g}")
    compare(cost, 0)
    draw(times, states)
# @end
# @if optimise
    grid, best, converged = solve()
    if not best:
        compare(np.nan, 0)
        sys.exit("NOT CONVERGED: no grid could follow the model. It is too stiff, or its solution blows up.")
    states, cost = run_adaptively(grid.times, best.controls)
    converged = converged and abs(cost - best.cost) <= TOLERANCE*max(abs(cost), best.least_size)
# @if constraints
    violation = np.abs(excess_of(grid, limited_values(grid, best.controls, states))/best.sizes).max()
    converged = converged and violation <= 3*TOLERANCE
    print(f"Largest violation of a constraint, relative: {violation:.2g}")
# @end
    print(f"J = {J_SIGN*cost:.8g}" if converged else f"NOT CONVERGED. The last controls give {J_SIGN*cost:.8g}.")
    compare(cost if converged else np.nan, best.least_size)
    draw(grid.times, states, run_adaptively(grid.times, grid.baseline)[0], best.controls)
    if not converged:
        sys.exit("NOT CONVERGED: these controls are not shown to be optimal, or break a constraint.")
# @end


if __name__ == "__main__":
    main()
