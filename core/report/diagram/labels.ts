import { negate, type Expr } from '../../expression/expression';
import { plainSymbol } from '../../expression/latex-names';
import { printText } from '../../expression/print-text';
import { summandsOf } from '../../expression/traverse';
import { shortened } from '../../text/list';

const LONGEST_LINE = 30;
const MOST_LINES = 3;
/** A line takes another summand up to this length. */
const SHORT_LINE = 16;

function plainRate(rate: Expr): string {
  return printText(rate)
    .replace(/\d[\d.]*(?:e[-+]?\d+)?|([\p{L}_][\p{L}\p{N}\p{M}_]*)/gu, (word, name?: string) =>
      name ? plainSymbol(name) : word,
    )
    .replaceAll('*', '·')
    .replaceAll(' - ', '−')
    .replaceAll(' + ', '+');
}

/** A rate in a few short lines, cut where it must be. */
export function rateLines(rate: Expr): string[] {
  const lines: string[] = [];
  for (const { sign, expr } of summandsOf(rate)) {
    const last = lines.at(-1);
    const text =
      last === undefined ? plainRate(sign > 0 ? expr : negate(expr)) : `${sign > 0 ? '+' : '−'} ${plainRate(expr)}`;
    if (last !== undefined && last.length + text.length < SHORT_LINE) lines[lines.length - 1] = `${last} ${text}`;
    else lines.push(text);
  }
  const kept = lines.length > MOST_LINES ? [...lines.slice(0, MOST_LINES - 1), '+ …'] : lines;
  return kept.map((line) => shortened(line, LONGEST_LINE));
}
