% The forward-backward sweep (Lenhart and Workman, 2007) on examples/tb-two-age.epi.json with all three controls,
% with adjoint equations derived by hand. Prints J, the iterations and the time of the solve as JSON.
%
%   octave --no-gui --quiet two-age-matrices.m
%
% States x and adjoints p are in the order S_C, S_A, E_C, E_A, I_C, I_A, R_C, R_A. The controls u are prevention,
% chemoprophylaxis and treatment. Octave is slow at each operation, so the linear flows are matrices, built once.

% The steps and the tolerance bring J within a relative 1e-4 of the optimum, with little to spare.
steps = 350; tolerance = 1e-4; relaxation = 0.5; most_iterations = 500;
h = 10 / steps;

Lambda = 1000; g = 1/14; mu = 0.0143;
beta_C = 0.01; alpha_C = 0.005; gamma_C = 0.2; theta_C = 0.83; d_C = 0.0575;
beta_A = 0.02; alpha_A = 0.005; gamma_A = 0.21; theta_A = 0.873; d_A = 0.05751;
% What full chemoprophylaxis and full treatment achieve: the same at both ages.
delta = 0.7; b = 0.55;
weights = [50; 70; 90];
initial = [3000; 5000; 100; 150; 100; 160; 50; 55];
S_C = 1; S_A = 2; E_C = 3; E_A = 4; I_C = 5; I_A = 6; R_C = 7; R_A = 8;

% The matrix of a flow at a rate per head.
unit = eye(8);
flow = @(from, to, rate) rate * (unit(:, to) - unit(:, from)) * unit(from, :);

births = Lambda * unit(:, S_C);
infected = [0; 0; 1; 1; 1; 1; 0; 0];
natural = -diag(mu + [0 0 0 0 d_C d_A 0 0]) ...
  + flow(S_C, S_A, g) + flow(E_C, E_A, g) + flow(I_C, I_A, g) + flow(R_C, R_A, g) ...
  + flow(E_C, I_C, alpha_C) + flow(I_C, R_C, gamma_C) + flow(R_C, S_C, theta_C) ...
  + flow(E_A, I_A, alpha_A) + flow(I_A, R_A, gamma_A) + flow(R_A, S_A, theta_A);
infection = flow(S_C, E_C, beta_C) + flow(S_A, E_A, beta_A);
prophylaxis = flow(E_C, R_C, delta) + flow(E_A, R_A, delta);
treatment = flow(I_C, R_C, b) + flow(I_A, R_A, b);
infectious = unit(:, I_A);

state_rates = @(x, u) births + (natural + (1 - u(1)) * x(I_A) * infection + u(2) * prophylaxis + u(3) * treatment) * x;
% Minus the Hamiltonian's derivative by each compartment.
adjoint_rates = @(x, u, p) -infected - (1 - u(1)) * (p' * infection * x) * infectious ...
  - (natural + (1 - u(1)) * x(I_A) * infection + u(2) * prophylaxis + u(3) * treatment)' * p;

tic;
X = repmat(initial, 1, steps + 1);
P = zeros(8, steps + 1);
U = zeros(3, steps + 1);
for iteration = 1:most_iterations
  U_middle = (U(:, 1:end-1) + U(:, 2:end)) / 2;
  for k = 1:steps
    x = X(:, k); u = U_middle(:, k);
    k1 = state_rates(x, U(:, k));
    k2 = state_rates(x + h/2 * k1, u);
    k3 = state_rates(x + h/2 * k2, u);
    k4 = state_rates(x + h * k3, U(:, k + 1));
    X(:, k + 1) = x + h/6 * (k1 + 2 * (k2 + k3) + k4);
  end

  X_middle = (X(:, 1:end-1) + X(:, 2:end)) / 2;
  for k = steps:-1:1
    p = P(:, k + 1); x = X_middle(:, k); u = U_middle(:, k);
    k1 = adjoint_rates(X(:, k + 1), U(:, k + 1), p);
    k2 = adjoint_rates(x, u, p - h/2 * k1);
    k3 = adjoint_rates(x, u, p - h/2 * k2);
    k4 = adjoint_rates(X(:, k), U(:, k), p - h * k3);
    P(:, k) = p - h/6 * (k1 + 2 * (k2 + k3) + k4);
  end

  % The controls within [0, 1] that minimise the Hamiltonian.
  gains = [X(I_A, :) .* dot(P, infection * X); -dot(P, prophylaxis * X); -dot(P, treatment * X)];
  gap = min(1, max(0, gains ./ weights)) - U;
  U = U + relaxation * gap;
  settled = max(abs(gap(:))) < tolerance;
  if settled, break; end
end
objective = h * trapz(infected' * X + weights' * U.^2 / 2);
milliseconds = 1e3 * toc;

if ~settled, error('The sweep did not settle.'); end
fprintf('{"objective": %.6f, "iterations": %d, "milliseconds": %.1f}\n', objective, iteration, milliseconds);
