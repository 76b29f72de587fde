import { UNARY_FUNCTIONS } from '../../expression/functions';
import { packed, selectLines, type Dialect } from './dialect';
import { MATLAB_SOLVER } from './matlab-solver';

const KEYWORDS =
  'break case catch classdef continue do else elseif end end_try_catch end_unwind_protect endarguments endclassdef endenumeration endevents endfor endfunction endif endmethods endparfor endproperties endspmd endswitch endwhile for function global if otherwise parfor persistent return spmd switch try until unwind_protect unwind_protect_cleanup while';
const BUILT_IN = `${Object.keys(UNARY_FUNCTIONS).join(' ')} min max mod pi Inf double true false nargin nargout varargin varargout`;
const FUNCTION_NAMES: Partial<Record<string, string>> = { if: 'choose', factorial: 'real_factorial' };

export const matlab: Dialect = {
  requirements:
    'Needs GNU Octave, or MATLAB with no toolbox. In MATLAB before R2024a, move the last line of this file to the top.',
  commentMark: '%',
  reserved: `${KEYWORDS} ${BUILT_IN} par`.split(' '),
  indent: '  ',
  scope: 'par.',
  infinity: 'Inf',
  pi: 'pi',
  operators: { and: '&&', or: '||', not: '~', '!=': '~=' },
  call: (kind, args) => `${FUNCTION_NAMES[kind] ?? kind}(${args.join(', ')})`,
  lookup: (interpolation, ...args) => `${interpolation}_lookup(${args.join(', ')})`,
  asNumber: (condition) => `double(${condition})`,
  string: (text) => `'${text.replaceAll("'", "''")}'`,
  boolean: String,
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
  preamble: () => '1;  % marks this file as a script',
  constants: { head: ['function par = parameters()'], inner: [], tail: ['end'], depth: 1 },
  helpers: {
    choose: `function value = choose(condition, a, b)
  if condition, value = a; else, value = b; end
end`,
    real_factorial: `function value = real_factorial(x)
  value = gamma(x + 1);
end`,
    polygamma: `function value = polygamma(n, x)
  value = psi(n, x);
end`,
    step_lookup: `function value = step_lookup(t, times, values)
  % The value in the last row at or before t.
  value = values(max(1, sum(times <= t)));
end`,
    linear_lookup: `function value = linear_lookup(t, times, values)
  % A line between the rows, constant beyond them.
  row = min(max(1, sum(times <= t)), numel(times) - 1);
  weight = min(1, max(0, (t - times(row))/(times(row + 1) - times(row))));
  value = values(row) + weight*(values(row + 1) - values(row));
end`,
  },
  solver: (needs) => selectLines(MATLAB_SOLVER, needs),
  gap: '\n\n',
};
