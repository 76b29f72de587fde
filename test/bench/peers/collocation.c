/*
 * Direct transcription by the trapezoidal rule, solved by IPOPT with exact first and second derivatives, for a problem
 * whose functions are quadratic in z = (x, u). ipopt.mjs writes the input: n, m, intervals, step, x(0), then terms
 * "row a b c" that add c z[a] z[b] to a row, where b = -1 stands for 1. Rows 0 to n - 1 are the rates, row n is the
 * running cost, and row n + 1 must stay at most 1. Controls lie in [0, 1].
 */
#include <coin/IpStdCInterface.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

typedef struct { int row, a, b; double c; } Term;
static Term terms[20000];
static int n, m, width, intervals, count;
static double step;

#define EACH_TERM for (int k = 0; k <= intervals; k++) for (Term *t = terms; t < terms + count; t++)
static double value(const double *z, int k, int a) { return a < 0 ? 1 : z[k * width + a]; }
static double weight(int k) { return k == 0 || k == intervals ? step / 2 : step; }

/* The constraints that a row at node k enters, and its factor in each: the defects on both sides, or the path constraint. */
static int targets(int row, int k, int *index, double *factor) {
  int found = 0;
  if (row == n + 1) index[found] = intervals * n + k, factor[found++] = 1;
  if (row < n && k > 0) index[found] = (k - 1) * n + row, factor[found++] = -step / 2;
  if (row < n && k < intervals) index[found] = k * n + row, factor[found++] = -step / 2;
  return found;
}

static Bool objective(Index size, Number *z, Bool fresh, Number *out, UserDataPtr data) {
  *out = 0;
  EACH_TERM if (t->row == n) *out += weight(k) * t->c * value(z, k, t->a) * value(z, k, t->b);
  return TRUE;
}

static Bool gradient(Index size, Number *z, Bool fresh, Number *out, UserDataPtr data) {
  memset(out, 0, size * sizeof *out);
  EACH_TERM if (t->row == n) {
    out[k * width + t->a] += weight(k) * t->c * value(z, k, t->b);
    if (t->b >= 0) out[k * width + t->b] += weight(k) * t->c * value(z, k, t->a);
  }
  return TRUE;
}

static Bool constraints(Index size, Number *z, Bool fresh, Index rows, Number *g, UserDataPtr data) {
  int index[2];
  double factor[2];
  for (int r = 0; r < rows; r++) g[r] = r < intervals * n ? value(z, r / n + 1, r % n) - value(z, r / n, r % n) : 0;
  EACH_TERM for (int j = targets(t->row, k, index, factor); j--;) g[index[j]] += factor[j] * t->c * value(z, k, t->a) * value(z, k, t->b);
  return TRUE;
}

/* IPOPT adds up entries that share a place. With no arrays at all, they are only counted. */
static int entries;
static void put(Index *is, Index *js, Number *values, int i, int j, double x) {
  if (values) values[entries] = x;
  else if (is) is[entries] = i, js[entries] = j;
  entries++;
}

static Bool jacobian(Index size, Number *z, Bool fresh, Index rows, Index length, Index *is, Index *js, Number *values, UserDataPtr data) {
  int index[2];
  double factor[2];
  entries = 0;
  for (int r = 0; r < intervals * n; r++)
    for (int side = 0; side < 2; side++) put(is, js, values, r, (r / n + side) * width + r % n, 2 * side - 1);
  EACH_TERM for (int j = targets(t->row, k, index, factor); j--;) {
    put(is, js, values, index[j], k * width + t->a, values ? factor[j] * t->c * value(z, k, t->b) : 0);
    if (t->b >= 0) put(is, js, values, index[j], k * width + t->b, values ? factor[j] * t->c * value(z, k, t->a) : 0);
  }
  return TRUE;
}

static Bool hessian(Index size, Number *z, Bool fresh, Number sigma, Index rows, Number *lambda, Bool renewed, Index length, Index *is, Index *js, Number *values, UserDataPtr data) {
  int index[2];
  double factor[2];
  entries = 0;
  EACH_TERM if (t->b >= 0) {
    double multiplier = t->row == n ? sigma * weight(k) : 0;
    for (int j = targets(t->row, k, index, factor); values && j--;) multiplier += factor[j] * lambda[index[j]];
    put(is, js, values, k * width + t->a, k * width + t->b, multiplier * t->c * (t->a == t->b ? 2 : 1));
  }
  return TRUE;
}

int main(int argc, char **argv) {
  FILE *input = fopen(argv[1], "r");
  if (!input || fscanf(input, "%d %d %d %lf", &n, &m, &intervals, &step) != 4) return 1;
  width = n + m;
  int size = (intervals + 1) * width, rows = intervals * n + intervals + 1;
  double *z = calloc(3 * size + 2 * rows, sizeof *z), *low = z + size, *high = low + size, *least = high + size, *most = least + rows, J;
  for (int i = 0; i < n; i++) if (fscanf(input, "%lf", z + i) != 1) return 1;
  for (Term *t = terms; fscanf(input, "%d %d %d %lf", &t->row, &t->a, &t->b, &t->c) == 4; t++) count++;
  for (int i = 0; i < size; i++) {
    int isControl = i % width >= n;
    z[i] = isControl ? 0.05 : z[i % width];
    low[i] = i < n ? z[i] : 0;
    high[i] = i < n ? z[i] : isControl ? 1 : 1e20;
  }
  for (int r = intervals * n; r < rows; r++) least[r] = -1e20, most[r] = 1;

  jacobian(0, 0, 0, 0, 0, 0, 0, 0, 0);
  int inJacobian = entries;
  hessian(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0);
  IpoptProblem problem = CreateIpoptProblem(size, low, high, rows, least, most, inJacobian, entries, 0, objective, constraints, gradient, jacobian, hessian);
  AddIpoptIntOption(problem, "print_level", 0);
  AddIpoptStrOption(problem, "mu_strategy", "adaptive");
  AddIpoptNumOption(problem, "tol", 1e-6);
  AddIpoptNumOption(problem, "bound_push", 1e-6);
  AddIpoptNumOption(problem, "max_cpu_time", 120);
  clock_t start = clock();
  int status = IpoptSolve(problem, z, 0, &J, 0, 0, 0, 0);
  printf("\n{\"converged\": %s, \"objective\": %.10g, \"milliseconds\": %g}\n", status == 0 || status == 1 ? "true" : "false", J, 1e3 * (clock() - start) / CLOCKS_PER_SEC);
  return 0;
}
