import { UNARY_FUNCTIONS } from '../../expression/functions';
import { isInOrder, isWhole, stepOf } from './arrays/array-dialect';
import { packed, type Dialect } from './dialect';
import { globalNamesIn, type Syntax } from './names';
import template from './script.m' with { type: 'text' };

const KEYWORDS =
  'break case catch classdef continue do else elseif end end_try_catch end_unwind_protect endarguments endclassdef endenumeration endevents endfor endfunction endif endmethods endparfor endproperties endspmd endswitch endwhile for function global if otherwise parfor persistent return spmd switch try until unwind_protect unwind_protect_cleanup while';
const BUILT_IN = `${Object.keys(UNARY_FUNCTIONS).join(' ')} min max mod pi Inf NaN double true false nargin nargout varargin varargout`;
const FUNCTION_NAMES: Partial<Record<string, string>> = { if: 'choose', factorial: 'real_factorial' };

const SYNTAX: Syntax = {
  text: /%.*|(?<![\w)\]}])'(?:[^']|'')*'/g,
  notVariables: /\.\w+/g,
  locals: /^function (?:(.*) = )?\w+\((.*)\)|\[([\w~, ]+)\] = |(\w+)(?:\([^()]*\))? = |@\((.*?)\)/gm,
};

const LONGEST_STEM = 63;

/**
 * The nearest name, without its ending, under which MATLAB runs a script. That is an identifier, and not the name
 * of a function that the script defines or calls.
 */
export function matlabStem(stem: string): string {
  const name = stem.replace(/\W/g, '_');
  const taken = [...`${KEYWORDS} ${BUILT_IN}`.split(' '), ...globalNamesIn(template, SYNTAX)];
  if (taken.includes(name)) return `${name}_script`;
  return name.replace(/^(?![A-Za-z])/, 'model_').slice(0, LONGEST_STEM);
}

const shape = (sizes: readonly number[]): string => (sizes.length === 1 ? [...sizes, 1] : sizes).join(', ');

function range(positions: readonly number[]): string {
  const [step, counted] = [stepOf(positions), positions.map((at) => at + 1)];
  return step ? `${counted[0]}:${step > 1 ? `${step}:` : ''}${counted[counted.length - 1]}` : `[${counted.join('; ')}]`;
}

const arrays: Dialect['arrays'] = {
  elementwise: {
    operators: { '*': '.*', '/': './', '^': '.^', and: '&', or: '|', not: '~', '!=': '~=' },
    call: (kind, args) => (kind === 'if' ? `choose_each(${args.join(', ')})` : matlab.call(kind, args)),
    asNumber: (condition) => matlab.asNumber(condition),
  },
  reserved: 'sum zeros reshape permute',
  origin: 1,
  rowsFirst: false,
  isInPlace: false,
  label: (text) => matlab.string(text),
  nested: (items) => matlab.list(items),
  positions: (count) => `(1:${count}).'`,
  zeros: (sizes) => `zeros(${shape(sizes)})`,
  filled: (code, sizes) => `zeros(${shape(sizes)}) + ${code}`,
  literal(sizes) {
    const backward = `${sizes.toReversed().join(', ')}), ${sizes.length}:-1:1)`;
    const [open, close] = sizes.length > 2 ? ['permute(reshape([', `].', ${backward}`] : ['[', ']'];
    return { open, close, row: ['', ''], between: ';' };
  },
  subscripted: (name, picks, sizes) =>
    `${name}(${picks.map((pick, d) => (typeof pick === 'string' ? pick : isWhole(pick, sizes[d]) ? ':' : range(pick))).join(', ')})`,
  squeezed(code, picks) {
    const kept = picks.flatMap((pick, d) => (typeof pick === 'string' ? [] : d));
    if (isInOrder(kept)) return code;
    const sizes = kept.map((d) => picks[d].length);
    return picks.length === 2 ? `${code}.'` : arrays.reshaped(code, sizes);
  },
  linear: (name, places) => `${name}(${range(places)})`,
  reshaped: (operand, sizes) => `reshape(${operand}, ${shape(sizes)})`,
  flattened: (code) => (/^[\w.]+$/.test(code) ? `${code}(:)` : `reshape(${code}, [], 1)`),
  aligned(operand, places, sizes) {
    if (isInOrder(places)) return operand;
    if (Math.max(...places) === 1) return `${operand}.'`;
    // The axes that it lacks are its trailing ones, of length 1.
    let spare = places.length;
    return `permute(${operand}, [${sizes.map((_, d) => places.indexOf(d) + 1 || ++spare).join(', ')}])`;
  },
  total: (code, rank) => `sum(${code}${rank > 1 ? `, ${rank}` : ''})`,
  product: (matrix, other) => `(${matrix}*${other})`,
  joined: (items) => matlab.vector(items),
  loop: (variable, first, last) => [`for ${variable} = ${first}:${last < first ? '-1:' : ''}${last}`, 'end'],
};

export const matlab: Dialect = {
  requirements:
    'Needs GNU Octave, or MATLAB with no toolbox. In MATLAB before R2024a, move the last line of this file to the top.',
  template,
  commentMark: '%',
  // The model's names are local to its functions or fields of `par`, so only the settings and helpers can clash.
  reserved: (solver) => [...`${KEYWORDS} ${BUILT_IN} par`.split(' '), ...(solver.match(/(?<=par\.|@if )\w+/g) ?? [])],
  indent: '  ',
  scope: 'par.',
  infinity: 'Inf',
  notANumber: 'NaN',
  pi: 'pi',
  operators: { and: '&&', or: '||', not: '~', '!=': '~=' },
  call: (kind, args) => `${FUNCTION_NAMES[kind] ?? kind}(${args.join(', ')})`,
  lookup: (interpolation, ...args) => `${interpolation}_lookup(${args.join(', ')})`,
  asNumber: (condition) => `double(${condition})`,
  string: (text) => `'${text.replaceAll("'", "''")}'`,
  vector: (items) => `[${items.join('; ')}]`,
  list: (items) => `{${items.join(', ')}}`,
  assignment: '=',
  terminator: ';',
  continuation: ' ...',
  unpack: (vector, names, used) =>
    packed(names.flatMap((name, index) => (used[index] ? `${name} = ${vector}(${index + 1});` : []))),
  routine(name, args, summary, outputs) {
    const titles = outputs.map(({ title }) => title);
    const results = titles.length > 1 ? `[${titles.join(', ')}]` : titles[0];
    return {
      head: [`function ${results} = ${name}(${[...args, 'par'].join(', ')})`, `  % ${summary}`],
      inner: outputs.map(({ title, code }) => `${title} = ${code};`),
      tail: ['end'],
      depth: 1,
    };
  },
  constants: { head: ['function par = model_parameters()'], inner: [], tail: ['end'], depth: 1 },
  gap: '\n\n',
  arrays,
};
