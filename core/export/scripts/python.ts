import { wrapped, type Dialect } from './dialect';
import { globalNamesIn, type Syntax } from './names';
import template from './script.py' with { type: 'text' };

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

const SYNTAX: Syntax = {
  text: /#.*|""".*"""|f?"[^"]*"/g,
  notVariables: /\.\w+|\w+=(?!=)/g,
  locals: /^def \w+\((.*)\)|^ +def (\w+\(.*)\)|^ +([\w, ]+) = |\bfor ([\w, ]+) in|\blambda (\w+)/gm,
};

export const python: Dialect = {
  requirements: 'Needs Python 3 with NumPy and SciPy, and Matplotlib for the plot.',
  template,
  commentMark: '#',
  reserved: () => [...`${KEYWORDS} abs min max float`.split(' '), ...globalNamesIn(template, SYNTAX)],
  indent: '    ',
  scope: '',
  infinity: 'np.inf',
  notANumber: 'np.nan',
  pi: 'np.pi',
  operators: { '^': '**', not: 'not ' },
  call(kind, args) {
    if (kind === 'if') return `(${args[1]} if ${args[0]} else ${args[2]})`;
    return `${FUNCTION_NAMES[kind] ?? `np.${kind.replace(/^a(?=sin|cos|tan)/, 'arc')}`}(${args.join(', ')})`;
  },
  lookup: (interpolation, ...args) => `${interpolation === 'step' ? 'step_lookup' : 'np.interp'}(${args.join(', ')})`,
  asNumber: (condition) => `np.float64(${condition})`,
  // Python's own numbers raise an error at 1/0, turn complex at (-1)**0.5, and in NumPy's arrays wrap round at 2**63.
  asDouble: (code) => `np.float64(${code})`,
  // Matplotlib reads what stands between dollar signs as mathematics.
  string: (text) => JSON.stringify(text.replaceAll('$', '\\$')),
  vector: (items) => `np.array([${items.join(', ')}], float)`,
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
  constants: { head: ['# Parameters'], inner: [], tail: [], depth: 0 },
  gap: '\n\n\n',
};
