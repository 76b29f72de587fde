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

export const r: Dialect = {
  requirements: 'Needs R with the deSolve package. Run it with Rscript or source().',
  template,
  commentMark: '#',
  reserved: () => [...`${KEYWORDS} pi`.split(' '), ...globalNamesIn(template, SYNTAX)],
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
};
