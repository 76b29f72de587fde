/** Lines of MATLAB, R, Python or Julia. They are parsed and followed on paper, and never run. */
import { scriptProblems as problems } from '../../diagnostics/catalogue/import-script';
import type { Finding } from '../../diagnostics/diagnostic';
import { LIMITS } from '../../limits';
import type { Range } from '../../text/range';
import type { Relation } from './relation';
import { findSystems } from './script/find-systems';
import { StatementParser } from './script/statements';
import { SystemWriter } from './script/to-relations';
import { languageOf, tokenize } from './script/tokens';

const LONGEST_DESCRIPTION = 80;

/** A function or a solver, which no paper has outside a listing. */
const PROGRAM = [
  /^[ \t]*(def \w+ ?\(|function [\w[\], ]{1,80}= ?\w+ ?\(|function \w+!\()/m,
  /(<-|=) ?(function ?\(|@\(|lambda \w+,)/,
  /\b(odeint|solve_ivp|ode\d\d[a-z]*|lsoda|ODEProblem)\(/,
];
const DERIVATIVE_NAME = String.raw`(d(?!t\b)[\p{L}_][\w.]{0,40}|\w{1,40}(dot|prime))([[(][\w,: ]{1,20}[\])])?`;
/** dSdt = ..., dy(1) = ... or Sdot <- ..., with a product written out, as a paper's would not be. */
const RATE_LINE = new RegExp(
  String.raw`(^>*|[;:{])[ \t]{0,40}${DERIVATIVE_NAME}[ \t]*(<-|=[^*\n]{0,200}[*[])|^[ \t]*return ?[[(]`,
  'mu',
);
const PAPER_DERIVATIVE = /^[^#%\n]{0,200}?(\\(d?frac|dot)\b|\/ ?dt ?=|\w['′](\(t\))? ?=|Ṡ|İ|\u0307)/m;
/** "where beta = 0.5" and "mu = 0.01 and N = 1000" are code in no language. */
const SENTENCE = /^(?:where|with|and|[A-Z][a-z]{1,20}|[^#%"'\n]{1,200}\d,? and) [\p{L}\w ]{1,80}= ?\d.*/gmu;
const LATEX_DOCUMENT = /^[ \t]*\\(documentclass|section|begin\{(document|align|equation|eqnarray))/m;

const isProgram = (text: string): boolean => PROGRAM.some((sign) => sign.test(text));
const isCode = (text: string): boolean => isProgram(text) || RATE_LINE.test(text);

/** A text with both a paper's derivatives and a program is a script if the program holds a model. */
export function isScript(source: string): boolean {
  if (!isCode(source) || LATEX_DOCUMENT.test(source)) return false;
  const [hasProgram, hasPaper] = [isProgram(source), PAPER_DERIVATIVE.test(source)];
  if (hasProgram !== hasPaper) return hasProgram;
  return relationsOfScript(source).relations.length > 0;
}

export function relationsOfScript(source: string): { relations: Relation[]; findings: Finding[]; title?: string } {
  const refusal = { relations: [], findings: [{ range: { start: 0, end: 0 }, problem: problems.tooLarge() }] };
  if (source.length > LIMITS.scriptCharacters) return refusal;
  const code = codeOf(source);
  const language = languageOf(code);
  const { tokens, comments } = tokenize(code, language);
  const { systems, bindings } = findSystems(new StatementParser(tokens, language).script(), language);
  if (!systems) return refusal;

  /** The comment after something that has its line to itself. */
  const commentOn = ({ start, end }: Range) => {
    const before =
      code
        .slice(Math.max(0, start - 200), start)
        .split('\n')
        .at(-1) ?? '';
    const comment = comments.get(end + code.slice(end, end + 200).search(/[^ \t,;)\]}]|$/));
    return comment && comment.length <= LONGEST_DESCRIPTION && !/[,;]/.test(before.replace(/\([^()]*\)/g, ''))
      ? comment
      : undefined;
  };
  const relations = systems
    .slice(0, LIMITS.scriptSystems)
    .flatMap((system, block) => new SystemWriter(system, bindings, commentOn).relations(block));
  const heading = comments.get(code.search(/\S/));
  const isTitle = heading && heading.length <= LONGEST_DESCRIPTION && /^\p{L}[^=]*$/u.test(heading);
  return { relations, findings: [], title: isTitle ? heading : undefined };
}

/** What stands around a script's code, and may give its values. */
export function proseAround(source: string): string {
  const code = codeOf(source);
  return source.replace(/.+/g, (line, at: number) => (code.startsWith(line, at) ? ' '.repeat(line.length) : line));
}

/** Where fences hold code, all else becomes spaces, so that offsets hold. Without fences, sentences do. */
function codeOf(source: string): string {
  let isInside = false;
  const fenced = source.replace(/.+/g, (line) => {
    const isFence = /^\s*(```|~~~)/.test(line);
    if (isFence) isInside = !isInside;
    return isInside && !isFence ? line : ' '.repeat(line.length);
  });
  return isCode(fenced) ? fenced : source.replace(SENTENCE, (line) => ' '.repeat(line.length));
}
