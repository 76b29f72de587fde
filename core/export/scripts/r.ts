import { isInOrder, isWhole, stepOf } from './arrays/array-dialect';
import { packed, type Dialect } from './dialect';
import { globalNamesIn, type Syntax } from './names';
import template from './script.R' with { type: 'text' };

const KEYWORDS =
  'if else repeat while function for in next break TRUE FALSE NULL Inf NaN NA NA_integer_ NA_real_ NA_character_ NA_complex_';
const FUNCTION_NAMES: Partial<Record<string, string>> = { if: 'ifelse', ceil: 'ceiling', round: 'round_half_away' };

const SYNTAX: Syntax = {
  text: /#.*|"[^"]*"/g,
  // R looks past a number for the function in a call.
  notVariables: /\$\w+|[\w.]+ =(?=[ ])(?! NULL)|\b(?!function\()[\w.]+(?=\()/g,
  locals: /\bfunction\(([^)]*)\)| (\w+) <- |\((\w+) in /g,
};

const ELEMENTWISE_NAMES: Partial<Record<string, string>> = { if: 'choose_each', min: 'pmin', max: 'pmax' };

const vector = (items: readonly number[]): string => (items.length === 1 ? String(items[0]) : `c(${items.join(', ')})`);

function range(positions: readonly number[]): string {
  const counted = positions.map((at) => at + 1);
  return stepOf(positions) === 1 ? `${counted[0]}:${counted[counted.length - 1]}` : vector(counted);
}

const arrays: Dialect['arrays'] = {
  elementwise: {
    operators: { and: '&', or: '|', not: '!' },
    call: (kind, args) =>
      kind in ELEMENTWISE_NAMES ? `${ELEMENTWISE_NAMES[kind] ?? kind}(${args.join(', ')})` : r.call(kind, args),
    // as.numeric() would drop the dimensions.
    asNumber: (condition) => `(1*(${condition}))`,
  },
  reserved: '',
  origin: 1,
  rowsFirst: false,
  isInPlace: false,
  label: (text) => r.string(text),
  nested: (items) => `list(${items.join(', ')})`,
  positions: (count) => `as.numeric(1:${count})`,
  zeros: (sizes) => arrays.filled('0', sizes),
  filled: (code, sizes) => (sizes.length === 1 ? `rep(${code}, ${sizes[0]})` : `array(${code}, ${vector(sizes)})`),
  literal(sizes) {
    const [open, close] =
      sizes.length > 2
        ? ['aperm(array(c(', `), ${vector(sizes.toReversed())}))`]
        : ['matrix(c(', `), nrow = ${sizes[0]}, byrow = TRUE)`];
    return { open, close, row: ['', ''], between: ',' };
  },
  subscripted: (name, picks, sizes) =>
    `${name}[${picks.map((pick, d) => (typeof pick === 'string' ? pick : isWhole(pick, sizes[d]) ? '' : range(pick))).join(', ')}]`,
  squeezed: (code) => code,
  linear: (name, places) => `${name}[${range(places)}]`,
  reshaped: (operand, sizes) => (sizes.length === 1 ? operand : `array(${operand}, ${vector(sizes)})`),
  flattened: (code) => `c(${code})`,
  aligned(operand, places, sizes) {
    // R recycles a vector along the first axis, and no other.
    if (places.length === 1 && isInOrder(places)) return operand;
    if (sizes.length === 2)
      return places.length === 2 ? `t(${operand})` : `matrix(${operand}, ${sizes.join(', ')}, byrow = TRUE)`;
    return `spread_over(${operand}, ${vector(places.map((place) => place + 1))}, ${vector(sizes)})`;
  },
  total: (code, rank) => (rank === 1 ? `sum(${code})` : `rowSums(${code}${rank > 2 ? `, dims = ${rank - 1}` : ''})`),
  product: (matrix, other, rank) => `${rank === 1 ? 'drop' : ''}(${matrix} %*% ${other})`,
  joined: (items) => r.vector(items),
  loop: (variable, first, last) => [`for (${variable} in ${first}:${last}) {`, '}'],
};

export const r: Dialect = {
  requirements: 'Needs R with the deSolve package. Run it with Rscript or source().',
  template,
  commentMark: '#',
  reserved: (solver) => [...`${KEYWORDS} pi`.split(' '), ...globalNamesIn(solver, SYNTAX)],
  indent: '  ',
  scope: '',
  infinity: 'Inf',
  notANumber: 'NaN',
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
  constants: { head: ['# Parameters'], inner: [], tail: [], depth: 0 },
  gap: '\n\n',
  arrays,
};
