import { negate, symbol, type Expr } from '../../expression/expression';
import { PLAIN_SUBSCRIPT, plainSymbol, splitElement } from '../../expression/latex-names';
import { printText } from '../../expression/print-text';
import { fold, isNamed, summandsOf } from '../../expression/traverse';
import { fill, shortened } from '../../text/list';

const LONGEST_LINE = 30;
const MOST_LINES = 3;
/** A line takes another summand up to this length. */
const SHORT_LINE = 16;

/** A name for a drawing, with an element's labels as a subscript: `S[i+1]` is S_{i+1}. */
export function drawnName(name: string): string {
  const [array, labels] = splitElement(name);
  if (labels === undefined) return plainSymbol(name);
  const [base, own] = plainSymbol(array).split(PLAIN_SUBSCRIPT) as [string, string?];
  return `${base}_{${own ? `${own},` : ''}${labels.replaceAll('{', '(').replaceAll('}', ')')}}`;
}

/** In letters, of which those of a subscript are narrower. */
export const drawnLength = (text: string): number =>
  text
    .replace(/_\{([^{}]*)\}/g, (_, lowered: string) => lowered.slice(Math.floor(lowered.length / 4)))
    .replaceAll('_', '').length;

function plainRate(rate: Expr): string {
  // A label may hold any sign, so names wait outside the text while its signs are set.
  const names: string[] = [];
  const held = (text: string) => symbol(`#${names.push(text) - 1}#`);
  const [masked] = fold<Expr>(
    [rate],
    (node, args) => {
      if (node.kind === 'symbol' || node.kind === 'named') return held(drawnName(node.name));
      if (node.kind === 'delay') {
        const [value, tau] = args.map((arg) => (arg.args.length > 0 ? `(${printText(arg)})` : printText(arg)));
        return symbol(`${value}(t−${tau})`);
      }
      if (node.kind !== 'sum') return { ...node, args };
      return symbol(`Σ_{${printText(node.args[0])}}(${printText(args[1])})`);
    },
    isNamed,
  );
  return printText(masked)
    .replaceAll('*', '·')
    .replaceAll(' - ', '−')
    .replaceAll(' + ', '+')
    .replace(/#(\d+)#/g, (_, k: string) => names[Number(k)]);
}

/** Without the braces of subscripts. */
const lengthOf = (line: string): number => (line.includes('{') ? drawnLength(line) : line.length);

/** Never within a subscript. */
function cut(line: string): string {
  return shortened(line, LONGEST_LINE + line.length - lengthOf(line)).replace(/_(\{[^}]*)?…$/, '…');
}

/** A rate in a few short lines, cut where it must be, under its arrow's note. */
export function rateLines(rate: Expr, note?: string): string[] {
  const lines: string[] = [];
  for (const { sign, expr } of summandsOf(rate)) {
    const last = lines.at(-1);
    const text =
      last === undefined ? plainRate(sign > 0 ? expr : negate(expr)) : `${sign > 0 ? '+' : '−'} ${plainRate(expr)}`;
    if (last !== undefined && lengthOf(last) + lengthOf(text) < SHORT_LINE) lines[lines.length - 1] = `${last} ${text}`;
    else lines.push(text);
  }
  const kept = lines.length > MOST_LINES ? [...lines.slice(0, MOST_LINES - 1), '+ …'] : lines;
  return [...(note ? fill(note.split(' '), LONGEST_LINE).slice(0, MOST_LINES).map(cut) : []), ...kept.map(cut)];
}
