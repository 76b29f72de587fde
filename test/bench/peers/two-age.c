/*
 * The forward-backward sweep (Lenhart and Workman, 2007) on examples/tb-two-age.epi.json with all three controls,
 * with adjoint equations derived by hand. Prints J, the iterations and the median time of a solve as JSON.
 *
 *   gcc -O3 -march=native two-age.c -o two-age -lm
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { S_C, S_A, E_C, E_A, I_C, I_A, R_C, R_A, STATES };
enum { PREVENTION, PROPHYLAXIS, TREATMENT, CONTROLS };

/* The steps and the tolerance bring J within a relative 1e-4 of the optimum, with little to spare. */
enum { STEPS = 350, MOST_ITERATIONS = 500, REPEATS = 301 };
static const double TOLERANCE = 1e-4, RELAXATION = 0.5, END = 10;

static const double Lambda = 1000, g = 1.0 / 14, mu = 0.0143;
static const double beta_C = 0.01, alpha_C = 0.005, gamma_C = 0.2, theta_C = 0.83, d_C = 0.0575;
static const double beta_A = 0.02, alpha_A = 0.005, gamma_A = 0.21, theta_A = 0.873, d_A = 0.05751;
/* What full chemoprophylaxis and full treatment achieve: the same at both ages. */
static const double delta = 0.7, b = 0.55;
static const double weight[CONTROLS] = {50, 70, 90};
static const double initial[STATES] = {3000, 5000, 100, 150, 100, 160, 50, 55};

static double state[STEPS + 1][STATES], adjoint[STEPS + 1][STATES], control[STEPS + 1][CONTROLS];

static inline void state_rates(const double *x, const double *u, double *out) {
  double exposure = (1 - u[PREVENTION]) * x[I_A];
  double infected_C = beta_C * x[S_C] * exposure, infected_A = beta_A * x[S_A] * exposure;
  double cleared = delta * u[PROPHYLAXIS];
  double cured_C = gamma_C + b * u[TREATMENT], cured_A = gamma_A + b * u[TREATMENT];
  out[S_C] = Lambda + theta_C * x[R_C] - (mu + g) * x[S_C] - infected_C;
  out[S_A] = g * x[S_C] + theta_A * x[R_A] - mu * x[S_A] - infected_A;
  out[E_C] = infected_C - (alpha_C + mu + g + cleared) * x[E_C];
  out[E_A] = g * x[E_C] - (alpha_A + mu + cleared) * x[E_A] + infected_A;
  out[I_C] = alpha_C * x[E_C] - (mu + g + d_C + cured_C) * x[I_C];
  out[I_A] = alpha_A * x[E_A] + g * x[I_C] - (mu + d_A + cured_A) * x[I_A];
  out[R_C] = cured_C * x[I_C] + cleared * x[E_C] - (mu + g + theta_C) * x[R_C];
  out[R_A] = cured_A * x[I_A] + cleared * x[E_A] + g * x[R_C] - (mu + theta_A) * x[R_A];
}

/* What the infections that one infectious adult causes without prevention add to J. */
static inline double harm_of_a_case(const double *x, const double *p) {
  return beta_C * x[S_C] * (p[E_C] - p[S_C]) + beta_A * x[S_A] * (p[E_A] - p[S_A]);
}

/* Minus the Hamiltonian's derivative by each compartment. */
static inline void adjoint_rates(const double *x, const double *u, const double *p, double *out) {
  double unprevented = 1 - u[PREVENTION], exposure = unprevented * x[I_A];
  double cleared = delta * u[PROPHYLAXIS];
  double cured_C = gamma_C + b * u[TREATMENT], cured_A = gamma_A + b * u[TREATMENT];
  out[S_C] = (mu + g) * p[S_C] - g * p[S_A] + beta_C * exposure * (p[S_C] - p[E_C]);
  out[S_A] = mu * p[S_A] + beta_A * exposure * (p[S_A] - p[E_A]);
  out[E_C] = -1 + (alpha_C + mu + g + cleared) * p[E_C] - g * p[E_A] - alpha_C * p[I_C] - cleared * p[R_C];
  out[E_A] = -1 + (alpha_A + mu + cleared) * p[E_A] - alpha_A * p[I_A] - cleared * p[R_A];
  out[I_C] = -1 + (mu + g + d_C + cured_C) * p[I_C] - g * p[I_A] - cured_C * p[R_C];
  out[I_A] = -1 + (mu + d_A + cured_A) * p[I_A] - cured_A * p[R_A] - unprevented * harm_of_a_case(x, p);
  out[R_C] = (mu + g + theta_C) * p[R_C] - theta_C * p[S_C] - g * p[R_A];
  out[R_A] = (mu + theta_A) * p[R_A] - theta_A * p[S_A];
}

/* The controls that minimise the Hamiltonian, before they are clipped to [0, 1]. */
static inline void control_law(const double *x, const double *p, double *out) {
  out[PREVENTION] = x[I_A] * harm_of_a_case(x, p) / weight[PREVENTION];
  out[PROPHYLAXIS] = delta * (x[E_C] * (p[E_C] - p[R_C]) + x[E_A] * (p[E_A] - p[R_A])) / weight[PROPHYLAXIS];
  out[TREATMENT] = b * (x[I_C] * (p[I_C] - p[R_C]) + x[I_A] * (p[I_A] - p[R_A])) / weight[TREATMENT];
}

static inline void midpoint(int size, const double *from, const double *to, double *out) {
  for (int i = 0; i < size; i++) out[i] = (from[i] + to[i]) / 2;
}

static inline void advance(const double *from, double h, const double *slope, double *out) {
  for (int i = 0; i < STATES; i++) out[i] = from[i] + h * slope[i];
}

static inline void finish_step(const double *from, double h, double slopes[4][STATES], double *out) {
  for (int i = 0; i < STATES; i++) {
    out[i] = from[i] + h / 6 * (slopes[0][i] + 2 * slopes[1][i] + 2 * slopes[2][i] + slopes[3][i]);
  }
}

static void sweep_forward(double h) {
  for (int k = 0; k < STEPS; k++) {
    double slopes[4][STATES], stage[STATES], u[CONTROLS];
    midpoint(CONTROLS, control[k], control[k + 1], u);
    state_rates(state[k], control[k], slopes[0]);
    advance(state[k], h / 2, slopes[0], stage);
    state_rates(stage, u, slopes[1]);
    advance(state[k], h / 2, slopes[1], stage);
    state_rates(stage, u, slopes[2]);
    advance(state[k], h, slopes[2], stage);
    state_rates(stage, control[k + 1], slopes[3]);
    finish_step(state[k], h, slopes, state[k + 1]);
  }
}

static void sweep_backward(double h) {
  for (int k = STEPS; k > 0; k--) {
    double slopes[4][STATES], stage[STATES], x[STATES], u[CONTROLS];
    midpoint(STATES, state[k], state[k - 1], x);
    midpoint(CONTROLS, control[k], control[k - 1], u);
    adjoint_rates(state[k], control[k], adjoint[k], slopes[0]);
    advance(adjoint[k], -h / 2, slopes[0], stage);
    adjoint_rates(x, u, stage, slopes[1]);
    advance(adjoint[k], -h / 2, slopes[1], stage);
    adjoint_rates(x, u, stage, slopes[2]);
    advance(adjoint[k], -h, slopes[2], stage);
    adjoint_rates(state[k - 1], control[k - 1], stage, slopes[3]);
    finish_step(adjoint[k], -h, slopes, adjoint[k - 1]);
  }
}

/* Moves the controls part of the way to the law, and returns their largest distance from it. */
static double update_controls(void) {
  double largest = 0;
  for (int k = 0; k <= STEPS; k++) {
    double law[CONTROLS];
    control_law(state[k], adjoint[k], law);
    for (int j = 0; j < CONTROLS; j++) {
      double gap = (law[j] < 0 ? 0 : law[j] > 1 ? 1 : law[j]) - control[k][j];
      if (fabs(gap) > largest) largest = fabs(gap);
      control[k][j] += RELAXATION * gap;
    }
  }
  return largest;
}

/* J by the trapezoidal rule. */
static double objective(double h) {
  double total = 0;
  for (int k = 0; k <= STEPS; k++) {
    double rate = state[k][E_C] + state[k][E_A] + state[k][I_C] + state[k][I_A];
    for (int j = 0; j < CONTROLS; j++) rate += weight[j] / 2 * control[k][j] * control[k][j];
    total += (k == 0 || k == STEPS ? h / 2 : h) * rate;
  }
  return total;
}

/* Starts from no control. Returns the number of iterations, or 0 if the sweep does not settle. */
static int solve(double *result) {
  const double h = END / STEPS;
  memset(control, 0, sizeof control);
  memcpy(state[0], initial, sizeof initial);
  for (int iteration = 1; iteration <= MOST_ITERATIONS; iteration++) {
    sweep_forward(h);
    sweep_backward(h);
    if (update_controls() < TOLERANCE) {
      *result = objective(h);
      return iteration;
    }
  }
  return 0;
}

static double milliseconds_now(void) {
  struct timespec now;
  timespec_get(&now, TIME_UTC);
  return (now.tv_sec % 1000000) * 1e3 + now.tv_nsec / 1e6;
}

static int ascending(const void *first, const void *second) {
  double difference = *(const double *)first - *(const double *)second;
  return (difference > 0) - (difference < 0);
}

int main(void) {
  double result = NAN, times[REPEATS];
  int iterations = 0;
  for (int repeat = 0; repeat < REPEATS; repeat++) {
    double start = milliseconds_now();
    iterations = solve(&result);
    times[repeat] = milliseconds_now() - start;
    if (iterations == 0) {
      fputs("The sweep did not settle.\n", stderr);
      return 1;
    }
  }
  qsort(times, REPEATS, sizeof *times, ascending);
  printf("{\"objective\": %.6f, \"iterations\": %d, \"milliseconds\": %.4f}\n", result, iterations, times[REPEATS / 2]);
  return 0;
}
