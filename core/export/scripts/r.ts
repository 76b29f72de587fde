import { packed, selectLines, type Dialect } from './dialect';
import { R_SOLVER } from './r-solver';

const KEYWORDS =
  'if else repeat while function for in next break TRUE FALSE NULL Inf NaN NA NA_integer_ NA_real_ NA_character_ NA_complex_';
const FUNCTION_NAMES: Partial<Record<string, string>> = { if: 'ifelse', ceil: 'ceiling', round: 'round_half_away' };

export const r: Dialect = {
  requirements: 'Needs R with the deSolve package. Run it with Rscript or source().',
  commentMark: '#',
  reserved: `${KEYWORDS} pi`.split(' '),
  indent: '  ',
  scope: '',
  infinity: 'Inf',
  pi: 'pi',
  operators: { and: '&', or: '|', not: '!' },
  call(kind, args) {
    if (kind === 'mod') return `((${args[0]}) %% (${args[1]}))`;
    return `${FUNCTION_NAMES[kind] ?? kind}(${args.join(', ')})`;
  },
  lookup: (interpolation, ...args) => `${interpolation}_lookup(${args.join(', ')})`,
  asNumber: (condition) => `as.numeric(${condition})`,
  // Escapes keep the string right in any locale.
  string: (text) =>
    JSON.stringify(text).replace(/[^ -~]/gu, (each) => `\\U{${(each.codePointAt(0) ?? 0).toString(16)}}`),
  boolean: (value) => (value ? 'TRUE' : 'FALSE'),
  vector: (items) => `c(${items.join(', ')})`,
  list: (items) => `c(${items.join(', ')})`,
  assignment: '<-',
  terminator: '',
  continuation: '',
  unpack: (vector, names, used) =>
    packed(names.flatMap((name, index) => (used[index] ? `${name} <- ${vector}[${index + 1}];` : []))).map((line) =>
      line.slice(0, -1),
    ),
  routine: (name, args, summary, outputs) => ({
    head: [`# ${summary}`, `${name} <- function(${args.join(', ')}) {`],
    inner: [
      outputs.length === 1
        ? outputs[0].code
        : `list(${outputs.map(({ title, code }) => `${title} = ${code}`).join(', ')})`,
    ],
    tail: ['}'],
    depth: 1,
  }),
  preamble: () => 'library(deSolve)',
  constants: { head: ['# Parameters'], inner: [], tail: [], depth: 0 },
  helpers: {
    erf: 'erf <- function(x) sign(x)*pchisq(2*x^2, df = 1)',
    polygamma: 'polygamma <- function(n, x) psigamma(x, n)',
    round_half_away: `# Halves go away from 0, where round() takes the even neighbour.
round_half_away <- function(x) trunc(2*x) - trunc(x)`,
    step_lookup: `# The value in the last row at or before t.
step_lookup <- function(t, times, values) values[max(1, findInterval(t, times))]`,
    linear_lookup: `# A line between the rows, constant beyond them.
linear_lookup <- function(t, times, values) {
  row <- findInterval(t, times, all.inside = TRUE)
  weight <- min(1, max(0, (t - times[row])/(times[row + 1] - times[row])))
  values[row] + weight*(values[row + 1] - values[row])
}`,
  },
  solver: (needs) => selectLines(R_SOLVER, needs),
  gap: '\n\n',
};
