# @note The frame of every script. template.ts explains the marks that start with @.
library(deSolve)
# @if erf

erf <- function(x) sign(x)*pchisq(2*x^2, df = 1)
# @end
# @if polygamma

polygamma <- function(n, x) psigamma(x, n)
# @end
# @if round_half_away

# Halves go away from 0, where round() takes the even neighbour.
round_half_away <- function(x) trunc(2*x) - trunc(x)
# @end
# @if step_lookup

# The value in the last row at or before t.
step_lookup <- function(t, times, values) values[max(1, findInterval(t, times))]
# @end
# @if linear_lookup

# A line between the rows, constant beyond them.
linear_lookup <- function(t, times, values) {
  row <- findInterval(t, times, all.inside = TRUE)
  weight <- min(1, max(0, (t - times[row])/(times[row + 1] - times[row])))
  values[row] + weight*(values[row + 1] - values[row])
}
# @end
# @if rows_lookup

# Each row at t: a line between the times, constant beyond them.
rows_lookup <- function(t, times, values) {
  k <- findInterval(t, times, all.inside = TRUE)
  weight <- min(1, max(0, (t - times[k])/(times[k + 1] - times[k])))
  values[, k] + weight*(values[, k + 1] - values[, k])
}
# @end
# @if choose_each

# Element by element, where ifelse() would take its shape from the condition alone.
choose_each <- function(condition, a, b) {
  value <- condition + a + b
  value[] <- ifelse(rep_len(condition, length(value)), a, b)
  value
}
# @end
# @if spread_over

# An array of these sizes that has the axes of x at the given places, and repeats x along the others.
spread_over <- function(x, places, sizes) {
  axes <- c(places, seq_along(sizes)[-places])
  aperm(array(x, sizes[axes]), order(axes))
}
# @end
# @if label_pairs

# In the order of a matrix's elements.
label_pairs <- function(first, second) paste(first, rep(second, each = length(first)), sep = ",")
# @end

# @model

# The solver. Nothing below depends on the model. Each column of a matrix belongs to one time or step.

FIRST_STEPS <- 50  # @optimise
FIRST_STEPS <- 200  # @!optimise
# @if optimise
MOST_STEPS <- 60000
MOST_REFINEMENTS <- 6
MOST_ROUNDS <- 12  # restarts of the optimiser on one grid
FIRST_GUESSES <- c(0, 0.5, 1)  # constant controls, as fractions of their ranges, to try beside Episweep's
TOLERANCE <- 3e-4  # on J, relative
# @end
AGREEMENT <- 1e-3  # with Episweep's J, relative
MARGIN <- 1e-9  # keeps times just inside their step, so that a rate that jumps at its end is taken from the right side

first_grid <- function() {
  edges <- c(T_START, BREAKPOINTS, T_END)
  counts <- ceiling(FIRST_STEPS*diff(edges)/(T_END - T_START))
  pieces <- lapply(seq_along(counts), function(k) seq(edges[k], edges[k + 1], length.out = counts[k] + 1)[-1])
  c(T_START, unlist(pieces))
}

# @if !events
# @if !delays
# The state at each time, and J, by an adaptive solver. What follows a failure is NaN.
run_adaptively <- function(times, controls) {
  first <- c(initial_state(times[1]), 0)
  last <- length(first)
  path <- matrix(NaN, last, length(times))
  path[, 1] <- first
  smallest <- min(1, abs(first[first != 0]))
  for (k in seq_len(ncol(controls))) {
    inset <- MARGIN*(times[k + 1] - times[k])
    rates_and_cost <- function(t, y, parms) {
      inside <- min(max(t, times[k] + inset), times[k + 1] - inset)
      list(unlist(model_equations(inside, unname(y[-last]), controls[, k])))
    }
    run <- try(ode(path[, k], times[k + 0:1], rates_and_cost, NULL, "bdf", rtol = 1e-10, atol = 1e-13*smallest,
                   maxsteps = 1e5))
    if (inherits(run, "try-error") || attr(run, "istate")[1] < 0 || !all(is.finite(run))) break
    path[, k + 1] <- run[2, -1]
  }
  end <- path[, length(times)]
  list(states = path[-last, , drop = FALSE], cost = end[last] + terminal_cost(times[length(times)], end[-last]))
}
# @end
# @end
# @if delays
# The state at each time, and J. Steps are shorter than any delay, so that the past is known when it is needed.
run_adaptively <- function(times, controls) {
  start <- initial_state(times[1])
  last <- length(start) + 1
  rates_and_cost <- function(t, y, parms) {
    past <- vapply(seq_along(LAGS), function(k) {
      if (LAGS[k] == 0) return(y[[LAGGED[k]]])
      if (t - LAGS[k] <= T_START) state_before(t - LAGS[k], start)[LAGGED[k]] else lagvalue(t - LAGS[k], LAGGED[k])
    }, 0)
    list(unlist(model_equations(t, unname(y[-last]), past)))
  }
  longest <- min((T_END - T_START)/2000, LAGS[LAGS > 0]/2, max(min(diff(times)), (T_END - T_START)/1e5))
  # Where the history ends in a jump, so do the rates one delay later. dede passes that only at a moderate tolerance.
  smallest <- if (any(start != 0)) min(abs(start[start != 0])) else 1
  run <- try(dede(c(start, 0), times, rates_and_cost, NULL, rtol = 1e-9, atol = 1e-9*smallest,
                  hmax = longest, maxsteps = 1e5, tcrit = T_END, control = list(mxhist = 1e5)))
  if (inherits(run, "try-error") || attr(run, "istate")[1] < 0) return(list(states = NaN))
  path <- t(unname(run[, -1]))
  end <- path[, length(times)]
  list(states = path[-last, , drop = FALSE], cost = end[last] + terminal_cost(T_END, end[-last]))
}
# @end
# @if events
MOST_STOPS <- 1000  # firings at one time, and stops within one step of the grid
LOOKS <- 4000  # at the conditions over the run, at least. One that holds only between two looks is missed
RESOLUTION <- max(1e-10*(T_END - T_START), 1e-12*abs(c(T_START, T_END)))  # of the time of an event

# Fires those that are due or whose conditions have turned true, lowest number first, and counts them.
fire_events <- function(now) {
  last <- length(now$y)
  due <- seq_along(EVENT_NAMES) %in% EVENT_NUMBERS[EVENT_TIMES == now$t]
  for (attempt in seq_len(MOST_STOPS)) {
    holds <- event_conditions(now$t, now$y[-last])$holds != 0
    due <- due | (holds & !now$held)
    now$held <- holds
    if (!any(due)) return(now)
    k <- which(due)[1]
    due[k] <- FALSE
    now$y[-last] <- do.call(paste0("event_", k), list(now$t, now$y[-last]))
    now$fired[k] <- now$fired[k] + 1
    cat(sprintf("%s fires at t = %.8g\n", EVENT_NAMES[k], now$t))
  }
  stop("NOT CONVERGED: the events trigger each other without end.")
}

# Integrates to the end of a step of the grid, or to just after the first change in a comparison.
advance <- function(now, step, least_error) {
  if (step[2] - now$t <= RESOLUTION) return(modifyList(now, list(t = step[2])))
  last <- length(now$y)
  inset <- MARGIN*diff(step)
  rates_and_cost <- function(t, y, parms) {
    list(unlist(model_equations(min(max(t, step[1] + inset), step[2] - inset), unname(y[-last]), NULL), use.names = FALSE))
  }
  signs <- function(t, y, parms) event_conditions(t, unname(y[-last]))$comparisons - 0.5
  longest <- if (length(signs(now$t, now$y)) > 1) (T_END - T_START)/LOOKS else diff(step)
  run <- lsodar(now$y, c(now$t, step[2]), rates_and_cost, NULL, rootfunc = signs, rtol = 1e-10, atol = least_error,
                hmax = longest, maxsteps = 1e5)
  if (attr(run, "istate")[1] < 0 || !all(is.finite(run))) stop("NOT CONVERGED: the solver could not reach the final time.")
  reached <- unname(run[nrow(run), ])
  now$t <- min(reached[1] + RESOLUTION, step[2])
  now$y <- reached[-1] + (now$t - reached[1])*rates_and_cost(reached[1], reached[-1])[[1]]
  now
}

# The state at each time, after its events, and J.
run_adaptively <- function(times, controls) {
  first <- c(initial_state(times[1]), 0)
  last <- length(first)
  least_error <- 1e-13*min(1, abs(first[first != 0]))
  now <- fire_events(list(t = times[1], y = first, held = FIRES_AT_START == 0, fired = 0*FIRES_AT_START))
  path <- matrix(now$y, last, length(times))
  for (k in seq_along(times)[-1]) {
    for (attempt in seq_len(MOST_STOPS)) {
      now <- fire_events(advance(now, times[k - 1:0], least_error))
      if (now$t >= times[k]) break
    }
    if (now$t < times[k]) stop("NOT CONVERGED: a condition turns true and false without end.")
    path[, k] <- now$y
  }
  for (k in which(now$fired != EPISWEEP_FIRINGS)) {
    cat("DIFFERENT:", EVENT_NAMES[k], "fires", now$fired[k], "times here and", EPISWEEP_FIRINGS[k], "in Episweep.\n")
  }
  list(states = path[-last, , drop = FALSE], cost = now$y[last] + terminal_cost(T_END, now$y[-last]))
}
# @end
# @if optimise

columns_of <- function(items, part) do.call(cbind, lapply(items, function(item) item[[part]]))
row_maxima <- function(values) apply(values, 1, max)
doubled <- function(values) values[, rep(seq_len(ncol(values)), each = 2), drop = FALSE]

# The steps, the times of their Runge-Kutta stages, and the bounds on each step.
make_grid <- function(times) {
  steps <- diff(times)
  stage_times <- outer(rep(1, 4), times[-length(times)]) + outer(c(MARGIN, 0.5, 0.5, 1 - MARGIN), steps)
  levels <- lapply(stage_times[2, ], control_levels)
  low <- columns_of(levels, "lowest")
  grid <- list(times = times, steps = steps, stage_times = stage_times, low = low,
               span = columns_of(levels, "highest") - low, baseline = columns_of(levels, "baseline"))
# @if constraints
  bounds <- lapply(stage_times[4, ], constraint_bounds)
  grid$least <- columns_of(bounds, "lowest")
  grid$most <- columns_of(bounds, "highest")
  grid$least[!HOLDS_ALWAYS, -length(steps)] <- -Inf
  grid$most[!HOLDS_ALWAYS, -length(steps)] <- Inf
  grid$weights <- outer(HOLDS_ALWAYS, steps/(T_END - T_START)) + !HOLDS_ALWAYS
# @end
  grid
}

halved <- function(grid) make_grid(sort(c(grid$times, grid$stage_times[2, ])))

# Returns J, the state at each time and the state at each Runge-Kutta stage.
forward <- function(grid, controls) {
  x <- initial_state(grid$times[1])
  states <- matrix(x, length(x), length(grid$times))
  stages <- vector("list", length(grid$steps))
  total <- 0
  for (k in seq_along(grid$steps)) {
    h <- grid$steps[k]; t <- grid$stage_times[, k]; u <- controls[, k]
    f1 <- model_equations(t[1], x, u)
    x2 <- x + h/2*f1$rates
    f2 <- model_equations(t[2], x2, u)
    x3 <- x + h/2*f2$rates
    f3 <- model_equations(t[3], x3, u)
    x4 <- x + h*f3$rates
    f4 <- model_equations(t[4], x4, u)
    stages[[k]] <- list(x, x2, x3, x4)
    x <- x + h/6*(f1$rates + 2*f2$rates + 2*f3$rates + f4$rates)
    total <- total + h/6*(f1$cost + 2*f2$cost + 2*f3$cost + f4$cost)
    states[, k + 1] <- x
  }
  list(cost = total + terminal_cost(T_END, x), states = states, stages = stages)
}

# Integrates the adjoints through the same stages in reverse. Returns the gradient by the controls.
backward <- function(grid, result, run) {
  adjoint <- final_adjoints(T_END, run$states[, length(grid$times)])
  gradient <- 0*result$controls
  for (k in rev(seq_along(grid$steps))) {
    h <- grid$steps[k]; t <- grid$stage_times[, k]; x <- run$stages[[k]]; u <- result$controls[, k]
# @if constraints
    if (!identical(any(result$multipliers[, k] != 0), FALSE)) {
      jump <- constraint_gradient(t[4], run$states[, k + 1], u, result$multipliers[, k])
      adjoint <- adjoint + jump$by_state
      gradient[, k] <- jump$by_control
    }
# @end
    f4 <- adjoint_equations(t[4], x[[4]], u, adjoint)
    f3 <- adjoint_equations(t[3], x[[3]], u, adjoint - h/2*f4$rates)
    f2 <- adjoint_equations(t[2], x[[2]], u, adjoint - h/2*f3$rates)
    f1 <- adjoint_equations(t[1], x[[1]], u, adjoint - h*f2$rates)
    adjoint <- adjoint - h/6*(f1$rates + 2*f2$rates + 2*f3$rates + f4$rates)
    gradient[, k] <- gradient[, k] + h/6*(f1$slopes + 2*f2$slopes + 2*f3$slopes + f4$slopes)
  }
  gradient
}
# @if constraints

limited_values <- function(grid, controls, states) {
  at_step <- function(k) constraint_values(grid$stage_times[4, k], states[, k + 1], controls[, k])
  do.call(cbind, lapply(seq_along(grid$steps), at_step))
}

excess_of <- function(grid, values) values - pmin(pmax(values, grid$least), grid$most)

# What a violation is measured against: the largest bound or, where that is 0, the largest value.
constraint_sizes <- function(grid, values) {
  bounds <- abs(cbind(grid$least, grid$most))
  sizes <- row_maxima(ifelse(is.finite(bounds), bounds, 0))
  sizes <- ifelse(sizes > 0, sizes, row_maxima(abs(values)))
  ifelse(sizes > 0, sizes, 1)
}
# @end

first_guess <- function(grid, fraction) {
  guess <- list(fractions = 0*grid$low + fraction, violation = 0)
  controls <- grid$low + grid$span*guess$fractions
  run <- forward(grid, controls)
  guess$least_size <- max(1e-6*abs(run$cost), 1e-12*(run$cost == 0))  # stands in for the size of J if that tends to 0
# @if constraints
  guess$sizes <- constraint_sizes(grid, limited_values(grid, controls, run$states))
  guess$shifts <- 0*grid$weights
  guess$penalty <- 10*ifelse(run$cost == 0, 1, abs(run$cost))
# @end
  guess
}

# Episweep's controls on this grid, with the scales of another guess.
from_episweep <- function(grid, guess) {
  controls <- 0
  for (stage in 1:4) controls <- controls + do.call(cbind, lapply(grid$stage_times[stage, ], episweep_controls))/4
  guess$fractions <- pmin(pmax((controls - grid$low)/pmax(grid$span, 1e-300), 0), 1)
  guess$penalty <- max(guess$penalty, 10*abs(EPISWEEP_J), na.rm = TRUE)  # @constraints
  guess
}

# Coarse grids can favour the wrong minimum, so Episweep's controls are tried again if J stays above its own.
guesses_for <- function(grid, best, refinements) {
  if (is.null(best)) {
    constant <- lapply(FIRST_GUESSES, first_guess, grid = grid)
    smallest <- constant[[order(columns_of(constant, "least_size"))[1]]]
    # A converged answer takes the place of the constants between the bounds.
    if (!is.nan(EPISWEEP_J)) constant <- constant[c(1, length(constant))]
    return(c(list(from_episweep(grid, smallest)), constant))
  }
  if (refinements > 1 && isTRUE(best$cost > J_SIGN*EPISWEEP_J + AGREEMENT*max(abs(best$cost), best$least_size))) {
    return(list(from_episweep(grid, refined(best)), refined(best)))
  }
  list(refined(best))
}

# The same controls on a grid of half the steps.
refined <- function(result) {
  result$fractions <- doubled(result$fractions)
  result$shifts <- doubled(result$shifts)  # @constraints
  result
}

# Whether halving the steps leaves the run as it is. Where the model is stiff, long steps give nonsense.
is_resolved <- function(grid, fractions) {
  controls <- grid$low + grid$span*fractions
  coarse <- forward(grid, controls)$states
  fine <- forward(halved(grid), doubled(controls))$states
  isTRUE(all(is.finite(fine)) && all(abs(coarse - fine[, c(TRUE, FALSE)]) <= 0.01*row_maxima(abs(fine))))
}

# Adds J as the value to minimise, and its gradient in the scaled controls.  # @!constraints
# Adds the value to minimise, which is J plus the augmented Lagrangian's penalty, and its gradient in the scaled controls.  # @constraints
evaluate <- function(grid, result) {
  result$controls <- grid$low + grid$span*result$fractions
  run <- forward(grid, result$controls)
  result$cost <- run$cost
  result$value <- run$cost  # @!constraints
# @if constraints
  result$excess <- excess_of(grid, limited_values(grid, result$controls, run$states) + result$shifts)
  result$multipliers <- result$penalty*grid$weights*result$excess/result$sizes^2
  result$value <- run$cost + sum(result$multipliers*result$excess)/2
# @end
  result$gradient <- grid$span*backward(grid, result, run)
  result
}

# How far J could still fall to first order, if each control moved by up to its own size.
promised_fall <- function(grid, result) {
  size <- row_maxima(abs(result$controls))
  reach <- size/pmax(grid$span, 1e-300) + (size == 0)
  room <- ifelse(result$gradient > 0, result$fractions, 1 - result$fractions)
  sum(abs(result$gradient)*pmin(room, reach))
}

descend <- function(grid, result) {
  result <- evaluate(grid, result)
  size <- max(abs(result$value), result$least_size)
  is_sound <- function(fractions) {
    if (any(fractions != result$fractions)) {
      result$fractions[] <<- fractions
      result <<- evaluate(grid, result)
    }
    is.finite(result$value) && all(is.finite(result$gradient))
  }
  # Where the run fails the value is far worse than at the start, so that the search turns back.
  found <- optim(c(result$fractions), function(fractions) if (is_sound(fractions)) result$value/size else 1e3,
                 function(fractions) if (is_sound(fractions)) c(result$gradient)/size else 0*fractions,
                 method = "L-BFGS-B", lower = 0, upper = 1, control = list(factr = 5e6, lmm = 10, maxit = 200))
  is_sound(found$par)
  result
}

# Improves a guess on one grid, and notes whether it then meets Pontryagin's condition.
optimise_on <- function(grid, result) {
  for (round in seq_len(MOST_ROUNDS)) {
    result <- descend(grid, result)
    allowed <- TOLERANCE*max(abs(result$cost), result$least_size)
    result$settled <- isTRUE(promised_fall(grid, result) <= 10*allowed)
    if (!is.finite(result$value)) break
# @if constraints
    change <- (result$excess - result$shifts)/result$sizes
    worth <- sum(abs(result$penalty*grid$weights*change*result$excess/result$sizes))
    result$settled <- result$settled && max(abs(change)) <= TOLERANCE && worth <= allowed
    growth <- if (max(abs(change)) > max(result$violation/4, TOLERANCE)) 5 else 1
    result$violation <- max(abs(change))
    result$shifts <- result$excess/growth
    result$penalty <- result$penalty*growth
# @end
    if (result$settled) break
  }
  result
}

# Returns the grid, the best controls on it, and whether halving the steps left J as it was.
solve_problem <- function() {
  grid <- make_grid(first_grid())
  best <- NULL
  refinements <- 0
  repeat {
    guesses <- guesses_for(grid, best, refinements)
    results <- lapply(Filter(function(guess) is_resolved(grid, guess$fractions), guesses), optimise_on, grid = grid)
    results <- Filter(function(result) is.finite(result$cost) && is_resolved(grid, result$fractions), results)
    earlier <- best
    best <- NULL
    if (length(results) > 0) {
      best <- results[[order(columns_of(results, "violation") > 10*TOLERANCE, columns_of(results, "cost"))[1]]]
      cat(sprintf("%6d steps: %.8g\n", length(grid$steps), best$cost))
      refinements <- refinements + 1
      steady <- !is.null(earlier) && abs(best$cost - earlier$cost) <= TOLERANCE*max(abs(best$cost), best$least_size)
      if (steady && best$settled && refinements > 2) return(list(grid = grid, best = best, converged = TRUE))
    }
    if (refinements > MOST_REFINEMENTS || 2*length(grid$steps) > MOST_STEPS || isTRUE(best$violation > 0.1)) {
      return(list(grid = grid, best = best, converged = FALSE))
    }
    grid <- halved(grid)
  }
}
# @end

# Prints Episweep's J, and whether this one differs. A cost of NaN is no answer.
compare <- function(cost, least_size) {
  if (is.nan(EPISWEEP_J)) return(cat("Episweep did not converge on this problem, so it has no J to compare.\n"))
  cat(sprintf("Episweep's J = %.8g\n", EPISWEEP_J))
  if (isTRUE(abs(J_SIGN*cost - EPISWEEP_J) > AGREEMENT*max(abs(cost), least_size))) {
    side <- if (J_SIGN*cost < EPISWEEP_J) "lower" else "higher"
    cat("DIFFERENT: this J is", side, "than Episweep's. Unless you have edited the script, check both.\n")
  }
}

# @if arrays
# Where the elements of array k are in the state or the control.
places_of <- function(labels, k) sum(lengths(labels)[seq_len(k - 1)]) + seq_along(labels[[k]])

# A line for each element, and a dashed one for its baseline. Where they are many, the legend has only some.
draw_array <- function(times, values, name, labels, type = "l") {
  count <- length(labels)
  colours <- if (count > 8) hcl.colors(count) else seq_len(count)
  matplot(times, t(values), type = type, col = colours, lty = rep(1:2, each = count), main = name, xlab = TIME_LABEL,
          ylab = "")
  named <- seq(1, count, ceiling(count/8))
  if (nzchar(labels[1])) legend("topright", labels[named], lty = 1, col = colours[named], bty = "n", cex = 0.7)
}

# @end
draw <- function(times, states, uncontrolled = NULL, controls = NULL) {
  shown <- head(STATE_NAMES, 15)
# @if arrays
  levels <- head(CONTROL_NAMES, 5)  # @optimise
  levels <- NULL  # @!optimise
  par(mfrow = n2mfrow(length(shown) + length(levels)), mar = c(4, 3, 2, 1))
  for (i in seq_along(shown)) {
    places <- places_of(STATE_LABELS, i)
    draw_array(times, states[places, , drop = FALSE], shown[i], STATE_LABELS[[i]])  # @!optimise
# @if optimise
    values <- rbind(states[places, ], uncontrolled[places, ])
    draw_array(times, values, paste(shown[i], "(baseline dashed)"), STATE_LABELS[[i]])
  }
  for (i in seq_along(levels)) {
    values <- cbind(controls, controls[, ncol(controls)])[places_of(CONTROL_LABELS, i), , drop = FALSE]
    draw_array(times, values, levels[i], CONTROL_LABELS[[i]], "s")
# @end
  }
# @end
# @if !arrays
  par(mfrow = n2mfrow(length(shown) + 1), mar = c(4, 3, 2, 1))
  for (i in seq_along(shown)) {
    plot(times, states[i, ], type = "l", main = shown[i], xlab = TIME_LABEL, ylab = "")  # @!optimise
# @if optimise
    matplot(times, cbind(states[i, ], uncontrolled[i, ]), type = "l", main = shown[i], xlab = TIME_LABEL, ylab = "")
    if (i == 1) legend("topright", c("optimal", "baseline"), lty = 1:2, col = 1:2, bty = "n")
# @end
  }
# @if optimise
  colours <- seq_along(CONTROL_NAMES)
  matplot(times, rbind(t(controls), controls[, ncol(controls)]), type = "s", lty = 1, col = colours,
          main = "controls", xlab = TIME_LABEL, ylab = "")
  legend("topright", CONTROL_NAMES, lty = 1, col = colours, bty = "n")
# @end
# @end
}

main <- function() {
# @if !optimise
  times <- first_grid()
  run <- run_adaptively(times, matrix(0, 0, length(times) - 1))
  if (!all(is.finite(run$states))) {
    compare(NaN, 0)
    stop("NOT CONVERGED: the solver could not reach the final time.")
  }
  cat(sprintf("%s at the end: %.8g\n", STATE_NAMES, run$states[, length(times)]), sep = "")  # @!arrays
# @if arrays
  labels <- unlist(STATE_LABELS)
  elements <- paste0(rep(STATE_NAMES, lengths(STATE_LABELS)), ifelse(nzchar(labels), paste0("[", labels, "]"), ""))
  cat(sprintf("%s at the end: %.8g\n", elements, run$states[seq_along(elements), length(times)]), sep = "")
# @end
  cat(sprintf("J = %.8g\n", J_SIGN*run$cost))
  compare(run$cost, 0)
  draw(times, run$states)
# @end
# @if optimise
  solution <- solve_problem()
  grid <- solution$grid
  best <- solution$best
  if (is.null(best)) {
    compare(NaN, 0)
    stop("NOT CONVERGED: no grid could follow the model. It is too stiff, or its solution blows up.")
  }
  run <- run_adaptively(grid$times, best$controls)
  converged <- solution$converged && isTRUE(abs(run$cost - best$cost) <= TOLERANCE*max(abs(run$cost), best$least_size))
# @if constraints
  violation <- max(abs(excess_of(grid, limited_values(grid, best$controls, run$states))/best$sizes))
  converged <- converged && violation <= 3*TOLERANCE
  cat(sprintf("Largest violation of a constraint, relative: %.2g\n", violation))
# @end
  cat(sprintf(if (converged) "J = %.8g\n" else "NOT CONVERGED. The last controls give %.8g.\n", J_SIGN*run$cost))
  compare(if (converged) run$cost else NaN, best$least_size)
  draw(grid$times, run$states, run_adaptively(grid$times, grid$baseline)$states, best$controls)
  if (!converged) stop("NOT CONVERGED: these controls are not shown to be optimal, or break a constraint.")
# @end
}

main()
