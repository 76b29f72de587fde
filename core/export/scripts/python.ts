import { selectLines, wrapped, type Dialect } from './dialect';
import { PYTHON_SOLVER } from './python-solver';

const KEYWORDS =
  'False None True and as assert async await break class continue def del elif else except finally for from global if import in is lambda nonlocal not or pass raise return try while with yield';
/** The others are NumPy's. */
const FUNCTION_NAMES: Partial<Record<string, string>> = {
  abs: 'abs',
  min: 'min',
  max: 'max',
  round: 'round_half_away',
  erf: 'erf',
  factorial: 'factorial',
  polygamma: 'polygamma',
};

export const python: Dialect = {
  requirements: 'Needs Python 3 with NumPy and SciPy, and Matplotlib for the plot.',
  commentMark: '#',
  reserved: `${KEYWORDS} np sys abs min max float ImportError solve_ivp minimize SimpleNamespace`.split(' '),
  indent: '    ',
  scope: '',
  infinity: 'np.inf',
  pi: 'np.pi',
  operators: { '^': '**', not: 'not ' },
  call(kind, args) {
    if (kind === 'if') return `(${args[1]} if ${args[0]} else ${args[2]})`;
    return `${FUNCTION_NAMES[kind] ?? `np.${kind.replace(/^a(?=sin|cos|tan)/, 'arc')}`}(${args.join(', ')})`;
  },
  lookup: (interpolation, ...args) => `${interpolation === 'step' ? 'step_lookup' : 'np.interp'}(${args.join(', ')})`,
  asNumber: (condition) => `float(${condition})`,
  // Matplotlib reads what stands between dollar signs as mathematics.
  string: (text) => JSON.stringify(text.replaceAll('$', '\\$')),
  boolean: (value) => (value ? 'True' : 'False'),
  vector: (items) => `np.array([${items.join(', ')}])`,
  list: (items) => `[${items.join(', ')}]`,
  assignment: '=',
  terminator: '',
  continuation: '',
  wrapsInBrackets: true,
  unpack(vector, names) {
    const bare = `${names.join(', ')} = ${vector}`;
    if (names.length > 1 && wrapped(bare, python).length === 1) return [bare];
    return wrapped(`[${names.join(', ')}] = ${vector}`, python);
  },
  routine(name, args, summary, outputs) {
    const results = outputs.map(({ code }) => code).join(', ');
    const isLong = wrapped(`return ${results}`, python).length > 1;
    return {
      head: [`def ${name}(${args.join(', ')}):`, `    """${summary}"""`],
      inner: [isLong ? `return (${results})` : `return ${results}`],
      tail: [],
      depth: 1,
    };
  },
  preamble: (needs) =>
    selectLines(
      `import sys
from types import SimpleNamespace  @optimise

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import minimize  @optimise`,
      needs,
    ),
  constants: { head: ['# Parameters'], inner: [], tail: [], depth: 0 },
  helpers: {
    erf: 'from scipy.special import erf',
    factorial: `def factorial(x):
    from scipy.special import gamma
    return gamma(x + 1)`,
    polygamma: 'from scipy.special import polygamma',
    round_half_away: `def round_half_away(x):
    """Halves go away from 0, where np.round takes the even neighbour."""
    return np.trunc(2*x) - np.trunc(x)`,
    step_lookup: `def step_lookup(t, times, values):
    """The value in the last row at or before t."""
    return values[max(0, np.searchsorted(times, t, side="right") - 1)]`,
  },
  solver: (needs) => selectLines(PYTHON_SOLVER, needs),
  gap: '\n\n\n',
};
