% @note The frame of every script. template.ts explains the marks that start with @.
1;  % marks this file as a script
% @if choose

function value = choose(condition, a, b)
  if condition, value = a; else, value = b; end
end
% @end
% @if choose_each

function value = choose_each(condition, a, b)
  % Element by element. What is not chosen may be NaN.
  blank = zeros(size(condition + a + b));
  taken = condition + blank ~= 0;
  a = a + blank;
  value = b + blank;
  value(taken) = a(taken);
end
% @end
% @if real_factorial

function value = real_factorial(x)
  value = gamma(x + 1);
end
% @end
% @if polygamma

function value = polygamma(n, x)
  value = psi(n, x);
end
% @end
% @if step_lookup

function value = step_lookup(t, times, values)
  % The value in the last row at or before t.
  value = values(max(1, sum(times <= t)));
end
% @end
% @if linear_lookup

function value = linear_lookup(t, times, values)
  % A line between the rows, constant beyond them.
  row = min(max(1, sum(times <= t)), numel(times) - 1);
  weight = min(1, max(0, (t - times(row))/(times(row + 1) - times(row))));
  value = values(row) + weight*(values(row + 1) - values(row));
end
% @end
% @if rows_lookup

function value = rows_lookup(t, times, values)
  % Each row at t: a line between the times, constant beyond them.
  k = min(max(1, sum(times <= t)), numel(times) - 1);
  weight = min(1, max(0, (t - times(k))/(times(k + 1) - times(k))));
  value = values(:, k) + weight*(values(:, k + 1) - values(:, k));
end
% @end
% @if label_pairs

function labels = label_pairs(first, second)
  % In the order of a matrix's elements.
  [a, b] = ndgrid(1:numel(first), 1:numel(second));
  labels = arrayfun(@(a, b) [first{a}, ',', second{b}], a(:), b(:), 'UniformOutput', false);
end
% @end

% @model

% The solver. Nothing below depends on the model. Each column of a matrix belongs to one time or step.

function par = with_settings(par)
  par.FIRST_STEPS = 50;  % @optimise
  par.FIRST_STEPS = 200;  % @!optimise
% @if optimise
  par.MOST_STEPS = 60000;
  par.MOST_REFINEMENTS = 6;
  par.MOST_ROUNDS = 12;  % restarts of the optimiser on one grid
  par.FIRST_GUESSES = [0, 0.5, 1];  % constant controls, as fractions of their ranges, to try beside Episweep's
  par.TOLERANCE = 3e-4;  % on J, relative
% @end
  par.AGREEMENT = 1e-3;  % with Episweep's J, relative
  % Keeps times just inside their step, so that a rate that jumps at its end is taken from the right side.
  par.MARGIN = 1e-9;
end

function times = first_grid(par)
  edges = [par.T_START; par.BREAKPOINTS; par.T_END];
  times = par.T_START;
  for k = 1:numel(edges) - 1
    count = ceil(par.FIRST_STEPS*(edges(k + 1) - edges(k))/(par.T_END - par.T_START));
    times = [times(1:end - 1), linspace(edges(k), edges(k + 1), count + 1)];
  end
end

function change = rates_and_cost(t, y, control, par)
  [rates, cost] = model_equations(t, y(1:end - 1), control, par);
  change = [rates; cost];
  if ~isreal(change), change = NaN(size(change)); end
end

% @if !events
function [states, cost] = run_adaptively(times, controls, par)
  % The state at each time, and J, by an adaptive solver. What follows a failure is NaN.
  first = [initial_state(times(1), par); 0];
  course = [first, NaN(numel(first), numel(times) - 1)];
  least_error = 1e-13*min([1; abs(first(first ~= 0))]);
  for k = 1:numel(times) - 1
    inset = par.MARGIN*(times(k + 1) - times(k));
    change = @(t, y) rates_and_cost(min(max(t, times(k) + inset), times(k + 1) - inset), y, controls(:, k), par);
    if exist('OCTAVE_VERSION', 'builtin')
      lsode_options('relative tolerance', 1e-10);
      lsode_options('absolute tolerance', least_error);
      [y, status] = lsode(@(y, t) change(t, y), course(:, k), times(k:k + 1));
      succeeded = status == 2;
    else
      [reached, y] = ode15s(change, times(k:k + 1), course(:, k), odeset('RelTol', 1e-8, 'AbsTol', least_error));
      succeeded = reached(end) >= times(k + 1) - inset;
    end
    if ~succeeded || ~all(isfinite(y(end, :))), break; end
    course(:, k + 1) = y(end, :)';
  end
  states = course(1:end - 1, :);
  cost = course(end, end) + terminal_cost(times(end), states(:, end), par);
end
% @end
% @if events
function [y, held, fired] = fire_events(t, y, held, fired, par)
  % Fires those that are due or whose conditions have turned true, lowest number first, and counts them.
  due = ismember((1:numel(held))', par.EVENT_NUMBERS(par.EVENT_TIMES == t));
  for attempt = 1:par.MOST_STOPS
    holds = event_conditions(t, y(1:end - 1), par) ~= 0;
    due = due | (holds & ~held);
    held = holds;
    if ~any(due), return; end
    k = find(due, 1);
    due(k) = false;
    y(1:end - 1) = feval(sprintf('event_%d', k), t, y(1:end - 1), par);
    fired(k) = fired(k) + 1;
    fprintf('%s fires at t = %.8g\n', par.EVENT_NAMES{k}, t);
  end
  error('NOT CONVERGED: the events trigger each other without end.');
end

function course = states_at(looks, y, step, par)
  inset = par.MARGIN*(step(2) - step(1));
  change = @(t, y) rates_and_cost(min(max(t, step(1) + inset), step(2) - inset), y, [], par);
  if exist('OCTAVE_VERSION', 'builtin')
    lsode_options('relative tolerance', 1e-10);
    lsode_options('absolute tolerance', par.LEAST_ERROR);
    [course, status] = lsode(@(y, t) change(t, y), y, looks);
    succeeded = status == 2;
  else
    [reached, course] = ode15s(change, looks, y, odeset('RelTol', 1e-8, 'AbsTol', par.LEAST_ERROR));
    succeeded = numel(reached) == numel(looks);
  end
  if ~succeeded || ~all(isfinite(course(:))), error('NOT CONVERGED: the solver could not reach the final time.'); end
  course = course';
end

function [t, y] = advance(t, y, step, par)
  % Integrates to the end of a step of the grid, or to just after the first change in a comparison. That is found by
  % looking ever more closely, since Octave's ode45 places its Events only on a line between two steps.
  [~, before] = event_conditions(t, y(1:end - 1), par);
  target = step(2);
  while target - t > par.RESOLUTION
    looks = linspace(t, target, par.LOOKS + 1);
    course = states_at(looks, y, step, par);
    for k = 2:numel(looks)
      [~, comparisons] = event_conditions(looks(k), course(1:end - 1, k), par);
      if ~isequal(comparisons, before), break; end
    end
    if isequal(comparisons, before) || looks(2) - t <= par.RESOLUTION
      target = looks(k);
      y = course(:, k);
      break;
    end
    t = looks(k - 1); y = course(:, k - 1); target = looks(k);
  end
  t = target;
end

function [states, cost] = run_adaptively(times, ~, par)
  % The state at each time, after its events, and J.
  t = times(1);
  y = [initial_state(t, par); 0];
  par.MOST_STOPS = 1000;  % firings at one time, and stops within one step of the grid
  par.LOOKS = 20;  % at the conditions in each step. One that holds only between two looks is missed
  par.RESOLUTION = max([1e-10*(times(end) - t), 1e-12*abs(times([1, end]))]);  % of the time of an event
  par.LEAST_ERROR = 1e-13*min([1; abs(y(y ~= 0))]);
  [y, held, fired] = fire_events(t, y, par.FIRES_AT_START == 0, 0*par.FIRES_AT_START, par);
  states = repmat(y(1:end - 1), 1, numel(times));
  for k = 2:numel(times)
    for attempt = 1:par.MOST_STOPS
      [t, y] = advance(t, y, times(k - 1:k), par);
      [y, held, fired] = fire_events(t, y, held, fired, par);
      if t >= times(k), break; end
    end
    if t < times(k), error('NOT CONVERGED: a condition turns true and false without end.'); end
    states(:, k) = y(1:end - 1);
  end
  for k = find(abs(fired - par.EPISWEEP_FIRINGS) > 0)'
    fprintf('DIFFERENT: %s fires %d times here and %d in Episweep.\n', par.EVENT_NAMES{k}, fired(k), par.EPISWEEP_FIRINGS(k));
  end
  cost = y(end) + terminal_cost(t, y(1:end - 1), par);
end
% @end
% @if optimise

function grid = make_grid(times, par)
  % The steps, the times of their Runge-Kutta stages, and the bounds on each step.
  grid.times = times;
  grid.steps = diff(times);
  grid.stage_times = times(1:end - 1) + [par.MARGIN; 0.5; 0.5; 1 - par.MARGIN]*grid.steps;
  for k = numel(grid.steps):-1:1
    [grid.low(:, k), high(:, k), grid.baseline(:, k)] = control_levels(grid.stage_times(2, k), par);
    [grid.least(:, k), grid.most(:, k)] = constraint_bounds(grid.stage_times(4, k), par);  % @constraints
  end
  grid.span = high - grid.low;
% @if constraints
  grid.least(~par.HOLDS_ALWAYS, 1:end - 1) = -Inf;
  grid.most(~par.HOLDS_ALWAYS, 1:end - 1) = Inf;
  grid.weights = par.HOLDS_ALWAYS*grid.steps/(par.T_END - par.T_START) + ~par.HOLDS_ALWAYS;
% @end
end

function grid = halved(grid, par)
  grid = make_grid(sort([grid.times, grid.stage_times(2, :)]), par);
end

function [total, states, stages] = forward(grid, controls, par)
  % Returns J, the state at each time and the state at each Runge-Kutta stage.
  x = initial_state(grid.times(1), par);
  states = repmat(x, 1, numel(grid.times));
  stages = cell(size(grid.steps));
  total = 0;
  for k = 1:numel(grid.steps)
    h = grid.steps(k); t = grid.stage_times(:, k); u = controls(:, k);
    [f1, cost1] = model_equations(t(1), x, u, par);
    x2 = x + h/2*f1;
    [f2, cost2] = model_equations(t(2), x2, u, par);
    x3 = x + h/2*f2;
    [f3, cost3] = model_equations(t(3), x3, u, par);
    x4 = x + h*f3;
    [f4, cost4] = model_equations(t(4), x4, u, par);
    stages{k} = [x, x2, x3, x4];
    x = x + h/6*(f1 + 2*f2 + 2*f3 + f4);
    total = total + h/6*(cost1 + 2*cost2 + 2*cost3 + cost4);
    states(:, k + 1) = x;
  end
  total = total + terminal_cost(grid.times(end), x, par);
  if ~isreal(total) || ~isreal(states), total = NaN; end
end

function slopes = backward(grid, result, states, stages, par)
  % Integrates the adjoints through the same stages in reverse. Returns the gradient by the controls.
  adjoint = final_adjoints(grid.times(end), states(:, end), par);
  slopes = zeros(size(result.controls));
  for k = numel(grid.steps):-1:1
    h = grid.steps(k); t = grid.stage_times(:, k); x = stages{k}; u = result.controls(:, k);
% @if constraints
    if any(result.multipliers(:, k))
      [jump, slopes(:, k)] = constraint_gradient(t(4), states(:, k + 1), u, result.multipliers(:, k), par);
      adjoint = adjoint + jump;
    end
% @end
    [f4, slope4] = adjoint_equations(t(4), x(:, 4), u, adjoint, par);
    [f3, slope3] = adjoint_equations(t(3), x(:, 3), u, adjoint - h/2*f4, par);
    [f2, slope2] = adjoint_equations(t(2), x(:, 2), u, adjoint - h/2*f3, par);
    [f1, slope1] = adjoint_equations(t(1), x(:, 1), u, adjoint - h*f2, par);
    adjoint = adjoint - h/6*(f1 + 2*f2 + 2*f3 + f4);
    slopes(:, k) = slopes(:, k) + h/6*(slope1 + 2*slope2 + 2*slope3 + slope4);
  end
end
% @if constraints

function values = limited_values(grid, controls, states, par)
  for k = numel(grid.steps):-1:1
    values(:, k) = constraint_values(grid.stage_times(4, k), states(:, k + 1), controls(:, k), par);
  end
end

function excess = excess_of(grid, values)
  excess = values - min(max(values, grid.least), grid.most);
end

function sizes = constraint_sizes(grid, values)
  % What a violation is measured against: the largest bound or, where that is 0, the largest value.
  bounds = abs([grid.least, grid.most]);
  bounds(isinf(bounds)) = 0;
  sizes = max(bounds, [], 2);
  sizes = sizes + (sizes == 0).*max(abs(values), [], 2);
  sizes = sizes + (sizes == 0);
end
% @end

function guess = first_guess(grid, fraction, par)
  guess.fractions = fraction*ones(size(grid.low));
  guess.violation = 0;
  controls = grid.low + grid.span.*guess.fractions;
  cost = forward(grid, controls, par);  % @!constraints
  [cost, states] = forward(grid, controls, par);  % @constraints
  guess.least_size = 1e-6*abs(cost) + 1e-12*(cost == 0);  % stands in for the size of J if that tends to 0
% @if constraints
  guess.sizes = constraint_sizes(grid, limited_values(grid, controls, states, par));
  guess.shifts = zeros(size(grid.least));
  guess.penalty = 10*(abs(cost) + (cost == 0));
% @end
end

function guess = from_episweep(grid, guess, par)
  % Episweep's controls on this grid, with the scales of another guess.
  controls = zeros(size(grid.low));
  for k = 1:numel(grid.steps)
    for stage = 1:4
      controls(:, k) = controls(:, k) + episweep_controls(grid.stage_times(stage, k), par)/4;
    end
  end
  guess.fractions = min(1, max(0, (controls - grid.low)./max(grid.span, 1e-300)));
  guess.penalty = max(guess.penalty, 10*abs(par.EPISWEEP_J));  % @constraints
end

function guesses = guesses_for(grid, best, refinements, par)
  % Coarse grids can favour the wrong minimum, so Episweep's controls are tried again if J stays above its own.
  if isempty(best)
    constant = arrayfun(@(fraction) first_guess(grid, fraction, par), par.FIRST_GUESSES, 'UniformOutput', false);
    [~, smallest] = min(cellfun(@(guess) guess.least_size, constant));
    guesses = [{from_episweep(grid, constant{smallest}, par)}, constant];
    % A converged answer takes the place of the constants between the bounds.
    if ~isnan(par.EPISWEEP_J), guesses = guesses([1, 2, end]); end
  elseif refinements > 1 && best.cost > par.J_SIGN*par.EPISWEEP_J + par.AGREEMENT*max(abs(best.cost), best.least_size)
    guesses = {from_episweep(grid, refined(best), par), refined(best)};
  else
    guesses = {refined(best)};
  end
end

function result = refined(result)
  % The same controls on a grid of half the steps.
  result.fractions = kron(result.fractions, [1, 1]);
  result.shifts = kron(result.shifts, [1, 1]);  % @constraints
end

function resolved = is_resolved(grid, fractions, par)
  % Whether halving the steps leaves the run as it is. Where the model is stiff, long steps give nonsense.
  controls = grid.low + grid.span.*fractions;
  [~, coarse] = forward(grid, controls, par);
  [~, fine] = forward(halved(grid, par), kron(controls, [1, 1]), par);
  agree = abs(coarse - fine(:, 1:2:end)) <= 0.01*max(abs(fine), [], 2);
  resolved = all(isfinite(fine(:))) && all(agree(:));
end

function result = evaluate(grid, result, par)
  % Adds J as the value to minimise, and its gradient in the scaled controls.  % @!constraints
  % Adds the value to minimise, which is J plus the augmented Lagrangian's penalty, and its gradient in the scaled controls.  % @constraints
  result.controls = grid.low + grid.span.*result.fractions;
  [result.cost, states, stages] = forward(grid, result.controls, par);
  result.value = result.cost;  % @!constraints
% @if constraints
  result.excess = excess_of(grid, limited_values(grid, result.controls, states, par) + result.shifts);
  result.multipliers = result.penalty*grid.weights.*result.excess./result.sizes.^2;
  result.value = result.cost + result.multipliers(:)'*result.excess(:)/2;
% @end
  result.gradient = grid.span.*backward(grid, result, states, stages, par);
  if ~all(isfinite(result.gradient(:))) || ~isreal(result.gradient), result.value = NaN; end
end

function fall = promised_fall(grid, result)
  % How far J could still fall to first order, if each control moved by up to its own size.
  largest = max(abs(result.controls), [], 2);
  reach = largest./max(grid.span, 1e-300) + (largest == 0);
  room = abs((result.gradient < 0) - result.fractions);
  fall = sum(sum(abs(result.gradient).*min(room, reach)));
end

function direction = quasi_newton(slope, moves, turns)
  % The limited-memory BFGS direction (Nocedal and Wright, Numerical Optimization, algorithm 7.4).
  curvatures = sum(moves.*turns, 1);
  usable = find(curvatures > 1e-10*sqrt(sum(moves.^2, 1).*sum(turns.^2, 1)));
  if isempty(usable)
    direction = -slope/max([abs(slope); realmin]);
    return;
  end
  direction = -slope;
  for k = fliplr(usable)
    parts(k) = moves(:, k)'*direction/curvatures(k);
    direction = direction - parts(k)*turns(:, k);
  end
  direction = direction*curvatures(usable(end))/sum(turns(:, usable(end)).^2);
  for k = usable
    direction = direction + (parts(k) - turns(:, k)'*direction/curvatures(k))*moves(:, k);
  end
end

function result = descend(grid, result, par)
  % Quasi-Newton steps for the scaled controls that no bound holds, shortened until the value falls.
  result = evaluate(grid, result, par);
  moves = zeros(numel(result.fractions), 0);
  turns = moves;
  for iteration = 1:200
    scale = max(abs(result.value), result.least_size);
    if ~(promised_fall(grid, result) > par.TOLERANCE*scale), break; end  % @constraints
    if ~(promised_fall(grid, result) > par.TOLERANCE*scale/10), break; end  % @!constraints
    fractions = result.fractions(:);
    slope = result.gradient(:);
    free = ~((fractions <= 0 & slope > 0) | (fractions >= 1 & slope < 0));
    direction = quasi_newton(slope.*free, moves.*free, turns.*free);
    trial = result;
    for stride = 0.3.^(0:20)
      trial.fractions(:) = min(1, max(0, fractions + stride*direction));
      expected = slope'*(trial.fractions(:) - fractions);
      if expected >= 0, continue; end
      trial = evaluate(grid, trial, par);
      if trial.value <= result.value + 1e-4*expected, break; end
    end
    if ~(trial.value < result.value), break; end
    moves = [moves(:, max(1, end - 18):end), trial.fractions(:) - fractions];
    turns = [turns(:, max(1, end - 18):end), trial.gradient(:) - slope];
    fall = result.value - trial.value;
    result = trial;
    if fall <= 1e-9*scale, break; end
  end
end

function result = optimise(grid, result, par)
  % Improves a guess on one grid, and notes whether it then meets Pontryagin's condition.
  for attempt = 1:par.MOST_ROUNDS
    result = descend(grid, result, par);
    allowed = par.TOLERANCE*max(abs(result.cost), result.least_size);
    result.settled = isfinite(result.value) && promised_fall(grid, result) <= 10*allowed;
% @if constraints
    change = (result.excess - result.shifts)./result.sizes;
    violation = max(abs(change(:)));
    worth = sum(sum(abs(result.penalty*grid.weights.*change.*result.excess./result.sizes)));
    result.settled = result.settled && violation <= par.TOLERANCE && worth <= allowed;
    growth = 1 + 4*(violation > max(result.violation/4, par.TOLERANCE));
    result.violation = violation;
    result.shifts = result.excess/growth;
    result.penalty = result.penalty*growth;
% @end
    if result.settled, break; end
  end
end

function best = best_from(grid, guesses, par)
  % The least J among the results that keep the constraints, if any do. Empty where the grid is too coarse.
  results = {};
  ranks = [];
  for k = 1:numel(guesses)
    if ~is_resolved(grid, guesses{k}.fractions, par), continue; end
    result = optimise(grid, guesses{k}, par);
    if ~isfinite(result.cost) || ~is_resolved(grid, result.fractions, par), continue; end
    results{end + 1} = result;
    ranks(end + 1, :) = [result.violation > 10*par.TOLERANCE, result.cost];
  end
  best = [];
  if isempty(results), return; end
  [~, order] = sortrows(ranks);
  best = results{order(1)};
end

function [grid, best, converged] = solve_problem(par)
  % Returns the grid, the best controls on it, and whether halving the steps left J as it was.
  grid = make_grid(first_grid(par), par);
  best = [];
  refinements = 0;
  converged = false;
  while true
    earlier = best;
    best = best_from(grid, guesses_for(grid, earlier, refinements, par), par);
    if ~isempty(best)
      fprintf('%6d steps: %.8g\n', numel(grid.steps), best.cost);
      refinements = refinements + 1;
      allowed = par.TOLERANCE*max(abs(best.cost), best.least_size);
      converged = ~isempty(earlier) && abs(best.cost - earlier.cost) <= allowed && best.settled && refinements > 2;
      if converged || best.violation > 0.1, return; end
    end
    if refinements > par.MOST_REFINEMENTS || 2*numel(grid.steps) > par.MOST_STEPS, return; end
    grid = halved(grid, par);
  end
end
% @end

function compare(cost, least_size, par)
  % Prints Episweep's J, and whether this one differs. A cost of NaN is no answer.
  if isnan(par.EPISWEEP_J)
    disp('Episweep did not converge on this problem, so it has no J to compare.');
    return;
  end
  fprintf('Episweep''s J = %.8g\n', par.EPISWEEP_J);
  if abs(par.J_SIGN*cost - par.EPISWEEP_J) > par.AGREEMENT*max(abs(cost), least_size)
    if par.J_SIGN*cost < par.EPISWEEP_J, side = 'lower'; else, side = 'higher'; end
    fprintf('DIFFERENT: this J is %s than Episweep''s. Unless you have edited the script, check both.\n', side);
  end
end

% @if arrays
function places = places_of(labels, k)
  % Where the elements of array k are in the state or the control.
  places = sum(cellfun(@numel, labels(1:k - 1))) + (1:numel(labels{k}));
end

function name_panel(lines, name, labels, par)
  % Each column of the lines has a colour for each element. Where they are many, the legend has only some.
  count = numel(labels);
  colours = get(gca(), 'ColorOrder');
  if count > size(colours, 1), colours = 0.85*jet(count); end
  for k = 1:count, set(lines(k, :), 'Color', colours(k, :)); end
  named = 1:ceil(count/8):count;
  if ~isempty(labels{1}), set(legend(lines(named, 1), labels(named)), 'Interpreter', 'none'); end
  title(name, 'Interpreter', 'none');
  xlabel(par.TIME_LABEL, 'Interpreter', 'none');
end

% @end
function draw(times, states, par, uncontrolled, controls)
  if exist('OCTAVE_VERSION', 'builtin') && isempty(available_graphics_toolkits())
    disp('There is no plot, because this Octave has no graphics.');
    return;
  end
  figure();
  shown = min(numel(par.STATE_NAMES), 23);
% @if arrays
  levels = min(numel(par.CONTROL_NAMES), 9);  % @optimise
  levels = 0;  % @!optimise
  for k = 1:shown
    subplot(ceil((shown + levels)/3), 3, k);
    places = places_of(par.STATE_LABELS, k);
    name_panel(plot(times', states(places, :)'), par.STATE_NAMES{k}, par.STATE_LABELS{k}, par);  % @!optimise
% @if optimise
    lines = reshape(plot(times', states(places, :)', '-', times', uncontrolled(places, :)', '--'), [], 2);
    name_panel(lines, [par.STATE_NAMES{k}, ' (baseline dashed)'], par.STATE_LABELS{k}, par);
  end
  for k = 1:levels
    subplot(ceil((shown + levels)/3), 3, shown + k);
    lines = stairs(times', controls(places_of(par.CONTROL_LABELS, k), [1:end, end])');
    name_panel(lines(:), par.CONTROL_NAMES{k}, par.CONTROL_LABELS{k}, par);
% @end
  end
% @end
% @if !arrays
  for k = 1:shown
    subplot(floor(shown/3) + 1, 3, k);
    plot(times, states(k, :));  % @!optimise
% @if optimise
    plot(times, states(k, :), '-', times, uncontrolled(k, :), '--');
    if k == 1, legend('optimal', 'baseline'); end
% @end
    title(par.STATE_NAMES{k}, 'Interpreter', 'none');
    xlabel(par.TIME_LABEL, 'Interpreter', 'none');
  end
% @if optimise
  subplot(floor(shown/3) + 1, 3, shown + 1);
  stairs(times', [controls, controls(:, end)]');
  set(legend(par.CONTROL_NAMES), 'Interpreter', 'none');
  title('controls');
  xlabel(par.TIME_LABEL, 'Interpreter', 'none');
% @end
% @end
end

function solve_and_draw()
  par = with_settings(model_parameters());
% @if !optimise
  times = first_grid(par);
  [states, cost] = run_adaptively(times, zeros(0, numel(times) - 1), par);
  if ~all(isfinite(states(:)))
    compare(NaN, 0, par);
    error('NOT CONVERGED: the solver could not reach the final time.');
  end
  for k = 1:numel(par.STATE_NAMES)
    fprintf('%s at the end: %.8g\n', par.STATE_NAMES{k}, states(k, end));  % @!arrays
% @if arrays
    values = states(places_of(par.STATE_LABELS, k), end);
    for n = 1:numel(values)
      label = par.STATE_LABELS{k}{n};
      if ~isempty(label), label = ['[', label, ']']; end
      fprintf('%s at the end: %.8g\n', [par.STATE_NAMES{k}, label], values(n));
    end
% @end
  end
  fprintf('J = %.8g\n', par.J_SIGN*cost);
  compare(cost, 0, par);
  draw(times, states, par);
% @end
% @if optimise
  [grid, best, converged] = solve_problem(par);
  if isempty(best)
    compare(NaN, 0, par);
    error('NOT CONVERGED: no grid could follow the model. It is too stiff, or its solution blows up.');
  end
  [states, cost] = run_adaptively(grid.times, best.controls, par);
  converged = converged && abs(cost - best.cost) <= par.TOLERANCE*max(abs(cost), best.least_size);
% @if constraints
  violation = max(max(abs(excess_of(grid, limited_values(grid, best.controls, states, par))./best.sizes)));
  converged = converged && violation <= 3*par.TOLERANCE;
  fprintf('Largest violation of a constraint, relative: %.2g\n', violation);
% @end
  if converged
    fprintf('J = %.8g\n', par.J_SIGN*cost);
    compare(cost, best.least_size, par);
  else
    fprintf('NOT CONVERGED. The last controls give %.8g.\n', par.J_SIGN*cost);
    compare(NaN, 0, par);
  end
  draw(grid.times, states, par, run_adaptively(grid.times, grid.baseline, par), best.controls);
  if ~converged, error('NOT CONVERGED: these controls are not shown to be optimal, or break a constraint.'); end
% @end
end

solve_and_draw();
