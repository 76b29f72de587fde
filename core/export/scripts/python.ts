import { isInOrder, isWhole, stepOf } from './arrays/array-dialect';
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

const ELEMENTWISE_NAMES: Partial<Record<string, string>> = { if: 'np.where', min: 'np.minimum', max: 'np.maximum' };

const shape = (sizes: readonly number[]): string => (sizes.length === 1 ? String(sizes[0]) : `(${sizes.join(', ')})`);

function slice(positions: readonly number[]): string {
  const step = stepOf(positions);
  if (!step) return `[${positions.join(', ')}]`;
  return `${positions[0]}:${positions[positions.length - 1] + 1}${step > 1 ? `:${step}` : ''}`;
}

const arrays: Dialect['arrays'] = {
  elementwise: {
    operators: { '^': '**', and: '&', or: '|', not: 'np.logical_not' },
    call: (kind, args) =>
      kind in ELEMENTWISE_NAMES ? `${ELEMENTWISE_NAMES[kind] ?? kind}(${args.join(', ')})` : python.call(kind, args),
    asNumber: (condition) => python.asNumber(condition),
    selectsDoubles: true,
  },
  reserved: 'range',
  origin: 0,
  rowsFirst: true,
  isInPlace: true,
  label: (text) => JSON.stringify(text),
  nested: (items) => python.list(items),
  positions: (count) => `np.arange(1.0, ${count + 1})`,
  zeros: (sizes) => `np.zeros(${shape(sizes)})`,
  filled: (code, sizes) => `np.full(${shape(sizes)}, ${code}, float)`,
  literal: (sizes) => ({
    open: 'np.array([',
    close: `], float)${sizes.length > 2 ? `.reshape${shape(sizes)}` : ''}`,
    row: ['[', ']'],
    between: ',',
  }),
  subscripted(name, picks, sizes) {
    // NumPy pairs two lists off, and may move the axis of one to the front.
    const lists = picks.filter((pick) => typeof pick !== 'string' && !stepOf(pick));
    if (lists.length > (picks.length > 2 ? 0 : 1)) return undefined;
    const codes = picks.map((pick, d) =>
      typeof pick === 'string' ? pick : isWhole(pick, sizes[d]) ? ':' : slice(pick),
    );
    return `${name}[${codes.join(', ')}]`;
  },
  squeezed: (code) => code,
  linear: (name, places) => `${name}.flat[${slice(places)}]`,
  reshaped: (operand, sizes) => `${operand}.reshape(${sizes.join(', ')})`,
  flattened: (code) => `np.ravel(${code})`,
  aligned(operand, places, sizes) {
    const order = [...places.keys()].sort((a, b) => places[a] - places[b]);
    const turn = isInOrder(order) ? '' : order.length === 2 ? '.T' : `.transpose(${order.join(', ')})`;
    const axes = sizes.map((_, d) => (places.includes(d) ? ':' : 'None')).slice(Math.min(...places));
    return `${operand}${turn}${axes.length > places.length ? `[${axes.join(', ')}]` : ''}`;
  },
  total: (code, rank) => `np.sum(${code}${rank > 1 ? `, axis=${rank - 1}` : ''})`,
  product: (matrix, other) => `(${matrix} @ ${other})`,
  joined: (items, hasNumbers) => `np.${hasNumbers ? 'hstack' : 'concatenate'}([${items.join(', ')}])`,
  loop: (variable, first, last) => [
    `for ${variable} in range(${first}, ${last > first ? last + 1 : `${last - 1}, -1`}):`,
  ],
};

export const python: Dialect = {
  requirements: 'Needs Python 3 with NumPy and SciPy, and Matplotlib for the plot.',
  template,
  commentMark: '#',
  reserved: (solver) => [...`${KEYWORDS} abs min max float`.split(' '), ...globalNamesIn(solver, SYNTAX)],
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
  arrays,
};
