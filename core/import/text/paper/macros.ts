/** An author's own commands, written out. What a macro gives has the place of its call in the source. */
import { rowAt } from '../../../collections';
import { paperProblems } from '../../../diagnostics/catalogue/import-paper';
import type { Finding } from '../../../diagnostics/diagnostic';
import type { Range } from '../../../text/range';
import { anyOf, blanked, endOfGroup, groupsOf, rangeOf } from './markup';

interface Macro {
  readonly body: string;
  readonly count: number;
  /** Of the first argument, which is then optional. */
  readonly fallback?: string;
}

export interface Expansion {
  readonly text: string;
  readonly findings: Finding[];
  readonly inSource: (range: Range) => Range;
}

const DEEPEST = 20;
/** What all the calls together may give. */
const MOST_CHARACTERS = 1_000_000;
const DEFINITION = anyOf([
  /\\(?:(?:re)?new|provide|DeclareRobust)[cC]ommand\*?\s?\{?\s?\\(?<command>[a-zA-Z]+)\s?\}?\s?(?:\[(?<count>\d)\]\s?)?(?:\[(?<fallback>[^\]\n]{0,80})\])?\s{0,20}/,
  /\\[gex]?def\s?\\(?<def>[a-zA-Z]+)\s?(?<parameters>(?:#\d){0,9})\s?/,
  /\\DeclareMathOperator\*?\s?\{?\\(?<operator>[a-zA-Z]+)\}?\s?/,
  /\\let\s?\\(?<alias>[a-zA-Z]+)\s?=?\s?(?=\\)/,
]);

export function expandMacros(source: string): Expansion {
  const macros = new Map<string, Macro>();
  const definitions: Range[] = [];
  for (const match of source.matchAll(DEFINITION)) {
    const { command, def, operator, alias, count, fallback, parameters } = groupsOf(match);
    const { text: body, end } = argumentAt(source, rangeOf(match).end);
    definitions.push({ start: match.index, end });
    const name = command ?? def ?? operator ?? alias ?? '';
    // \let keeps an old meaning, as a rule so that a new one may use it.
    if (alias && source.includes(`\\renewcommand{${body}}`)) macros.set(body.slice(1), { body: '', count: -1 });
    if (macros.get(name)?.count === -1) continue;
    macros.set(name, {
      body: operator ? `\\operatorname{${body}}` : body,
      count: Number(count ?? (parameters ?? '').length / 2),
      fallback,
    });
  }

  let budget = MOST_CHARACTERS;
  /** `onCall` hears of each call in the text itself, with what it gives and where. */
  function expand(text: string, depth: number, onCall?: (call: Range, given: Range, name: string) => void): string {
    let [result, at] = ['', 0];
    for (const match of text.matchAll(/\\([a-zA-Z]+|[^])/g)) {
      const macro = macros.get(match[1]);
      if (!macro || macro.count < 0 || match.index < at || budget < 0) continue;
      const { text: body, end } = called(macro, text, rangeOf(match).end);
      budget -= depth < DEEPEST ? body.length + 1 : Infinity;
      result += text.slice(at, match.index);
      const start = result.length;
      result += fitted(budget < 0 ? '' : expand(body, depth + 1), text[match.index - 1], text[end]);
      at = end;
      onCall?.({ start: match.index, end }, { start, end: result.length }, match[1]);
    }
    return result + text.slice(at);
  }

  const findings: Finding[] = [];
  const calls: { call: Range; given: Range }[] = [];
  const text = expand(blanked(source, definitions), 0, (call, given, name) => {
    calls.push({ call, given });
    if (budget < 0) findings.push({ range: call, problem: paperProblems.endlessMacro(name) });
  });
  const starts = calls.map(({ given }) => given.start);
  const placeOf = (offset: number): Range => {
    if (!(offset >= starts[0])) return { start: offset, end: offset + 1 };
    const { call, given } = calls[rowAt(starts, offset)];
    const start = call.end + offset - given.end;
    return offset < given.end ? call : { start, end: start + 1 };
  };
  const inSource = ({ start, end }: Range): Range => ({
    start: placeOf(start).start,
    end: end > start ? placeOf(end - 1).end : placeOf(start).start,
  });
  return { text, findings, inSource };
}

/** A group without its braces, or one token. */
function argumentAt(text: string, from: number): { text: string; end: number } {
  const [all = '', token = ''] = /^\s*(\\[a-zA-Z]+|[^])/.exec(text.slice(from, from + 80)) ?? [];
  const end = from + all.length;
  const close = endOfGroup(text, end - 1);
  return close ? { text: text.slice(end, close - 1), end: close } : { text: token, end };
}

function called({ body, count, fallback }: Macro, text: string, end: number): { text: string; end: number } {
  const values: string[] = [];
  if (fallback !== undefined) {
    const option = /^\[([^\]]*)\]/.exec(text.slice(end, end + 200));
    values.push(option?.[1] ?? fallback);
    end += option?.[0].length ?? 0;
  }
  while (values.length < count) {
    const argument = argumentAt(text, end);
    values.push(argument.text);
    end = argument.end;
  }
  if (count === 0 && text.startsWith('{}', end)) end += 2;
  const filled = body.replace(/#(\d)/g, (_, k: string, at: number) =>
    fitted(values[Number(k) - 1] ?? '', body[at - 1], body[at + 2]),
  );
  return { text: filled, end };
}

/** So that it does not run into its neighbours: \b S is never \betaS. */
function fitted(text: string, before = '', after = ''): string {
  if (/[_^]/.test(before)) return `{${text}}`;
  return (/[a-z]/i.test(before) ? ' ' : '') + text + (/[a-z\d]/i.test(after) ? ' ' : '');
}
