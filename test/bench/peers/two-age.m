% The forward-backward sweep on examples/tb-two-age.epi.json, written as papers' scripts are: one line for each
% equation. two-age-matrices.m is the same sweep tuned for Octave. Prints J, the iterations and the time as JSON.
%
%   octave --no-gui --quiet two-age.m
%
% States x and adjoints p are in the order S_C, S_A, E_C, E_A, I_C, I_A, R_C, R_A.
1;

function dx = state_rates(x, u)
  g = 1/14; mu = 0.0143;
  children = (1 - u(1)) * 0.01 * x(1) * x(6);
  adults = (1 - u(1)) * 0.02 * x(2) * x(6);
  cured = 0.7 * u(2); treated = 0.55 * u(3);
  dx = [1000 + 0.83 * x(7) - children - (mu + g) * x(1)
        g * x(1) + 0.873 * x(8) - adults - mu * x(2)
        children - (0.005 + mu + g + cured) * x(3)
        adults + g * x(3) - (0.005 + mu + cured) * x(4)
        0.005 * x(3) - (0.2575 + mu + g + treated) * x(5)
        0.005 * x(4) + g * x(5) - (0.26751 + mu + treated) * x(6)
        (0.2 + treated) * x(5) - (mu + g + 0.83) * x(7) + cured * x(3)
        (0.21 + treated) * x(6) + g * x(7) - (mu + 0.873) * x(8) + cured * x(4)];
end

function dp = adjoint_rates(x, u, p)
  g = 1/14; mu = 0.0143;
  exposed = 1 - u(1); cured = 0.7 * u(2); treated = 0.55 * u(3);
  dp = [(p(1) - p(3)) * exposed * 0.01 * x(6) + p(1) * (mu + g) - p(2) * g
        (p(2) - p(4)) * exposed * 0.02 * x(6) + p(2) * mu
        -1 + p(3) * (cured + g + mu + 0.005) - p(4) * g - p(5) * 0.005 - p(7) * cured
        -1 + p(4) * (cured + mu + 0.005) - p(6) * 0.005 - p(8) * cured
        -1 + p(5) * (treated + g + mu + 0.2575) - p(6) * g - p(7) * (treated + 0.2)
        -1 + exposed * ((p(1) - p(3)) * 0.01 * x(1) + (p(2) - p(4)) * 0.02 * x(2)) ...
           + (p(6) - p(8)) * (0.21 + treated) + p(6) * (mu + 0.05751)
        -p(1) * 0.83 + p(7) * (mu + g + 0.83) - p(8) * g
        -p(2) * 0.873 + p(8) * (mu + 0.873)];
end

steps = 350; h = 10 / steps; weights = [50; 70; 90];

tic;
X = repmat([3000; 5000; 100; 150; 100; 160; 50; 55], 1, steps + 1);
P = zeros(8, steps + 1);
U = zeros(3, steps + 1);
for iteration = 1:500
  for k = 1:steps
    x = X(:, k); u = (U(:, k) + U(:, k + 1)) / 2;
    k1 = state_rates(x, U(:, k));
    k2 = state_rates(x + h/2 * k1, u);
    k3 = state_rates(x + h/2 * k2, u);
    k4 = state_rates(x + h * k3, U(:, k + 1));
    X(:, k + 1) = x + h/6 * (k1 + 2 * (k2 + k3) + k4);
  end
  for k = steps:-1:1
    p = P(:, k + 1); x = (X(:, k) + X(:, k + 1)) / 2; u = (U(:, k) + U(:, k + 1)) / 2;
    k1 = adjoint_rates(X(:, k + 1), U(:, k + 1), p);
    k2 = adjoint_rates(x, u, p - h/2 * k1);
    k3 = adjoint_rates(x, u, p - h/2 * k2);
    k4 = adjoint_rates(X(:, k), U(:, k), p - h * k3);
    P(:, k) = p - h/6 * (k1 + 2 * (k2 + k3) + k4);
  end

  gains = [X(6, :) .* (0.01 * (P(3, :) - P(1, :)) .* X(1, :) + 0.02 * (P(4, :) - P(2, :)) .* X(2, :))
           0.7 * (X(3, :) .* (P(3, :) - P(7, :)) + X(4, :) .* (P(4, :) - P(8, :)))
           0.55 * (X(5, :) .* (P(5, :) - P(7, :)) + X(6, :) .* (P(6, :) - P(8, :)))];
  gap = min(1, max(0, gains ./ weights)) - U;
  U = U + gap / 2;
  if max(abs(gap(:))) < 1e-4, break; end
end
objective = h * trapz(sum(X(3:6, :)) + weights' * U.^2 / 2);
fprintf('{"objective": %.6f, "iterations": %d, "milliseconds": %.1f}\n', objective, iteration, 1e3 * toc);
