import { UNARY_FUNCTIONS } from '../../expression/functions';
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

export const matlab: Dialect = {
  requirements:
    'Needs GNU Octave, or MATLAB with no toolbox. In MATLAB before R2024a, move the last line of this file to the top.',
  template,
  commentMark: '%',
  // The model's names are local to its functions or fields of `par`, so only the settings and helpers can clash.
  reserved: () => [...`${KEYWORDS} ${BUILT_IN} par`.split(' '), ...(template.match(/(?<=par\.|@if )\w+/g) ?? [])],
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
};
