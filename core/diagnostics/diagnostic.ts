import { distinct, groupBy } from '../collections';
import { counted, shortened } from '../text/list';
import { positionAt, type Position, type Range, type TextEdit } from '../text/range';

export type Severity = 'error' | 'warning' | 'info';

/**
 * Keys to set in the `fit` block, as in `{ "where": { "country": "Peru" } }`. An object adds to the one that is there,
 * and null removes its key.
 */
export type Remedy = Readonly<Record<string, unknown>>;

/** What is wrong. Every one is made in `catalogue/`, and its code is explained in the manual. */
export interface Problem {
  severity: Severity;
  code: string;
  message: string;
  /** Alternatives, the likeliest first. The editor offers each as a quick fix. */
  remedy?: readonly Remedy[];
}

/** Something that the file could say to settle a doubt. The editor offers it as a quick fix. */
export interface Statement {
  title: string;
  reservoirs?: string[];
  newInfections?: Record<string, string>;
}

/** A problem and its place. */
export interface Finding {
  problem: Problem;
  range: Range;
  /** An edit that mends it. */
  fix?: TextEdit;
  statements?: Statement[];
}

/** Its fix, if there is a `replacement`, puts that in place of the range. */
export function finding(range: Range, problem: Problem, replacement?: string): Finding {
  return { range, problem, fix: replacement === undefined ? undefined : { range, text: replacement } };
}

export interface Diagnostic extends Problem, Position {
  endLine: number;
  endColumn: number;
  range: Range;
  fix?: TextEdit;
  statements?: Statement[];
}

/** A message may quote the model, where a name, a cycle or a term can be of any length. */
const LONGEST_MESSAGE = 2000;

const ofSeverity =
  (severity: Severity) =>
  (code: string, message: string): Problem => ({ severity, code, message: shortened(message, LONGEST_MESSAGE) });

export const error = ofSeverity('error');
export const warning = ofSeverity('warning');
export const info = ofSeverity('info');

export const withRemedy = (problem: Problem, ...remedy: Remedy[]): Problem => ({ ...problem, remedy });

export const isError = ({ severity }: Problem): boolean => severity === 'error';

/** What differs between the elements that one line stands for: their labels, and their numbers. */
const OF_ELEMENT = /\[[^\]]*\]|-?\d[\d.,]*(?:e[-+]?\d+)?/g;

/** A line with indices has the same fault for many elements. The first is named, and the others are counted. */
export function onceForEachLine(findings: readonly Finding[]): Finding[] {
  const alike = groupBy(findings, ({ range, problem: { code, message } }) => [
    `${range.start} ${range.end} ${code} ${message.includes('[') ? message.replace(OF_ELEMENT, '') : message}`,
  ]);
  return Array.from(alike.values(), (group) => {
    const [first] = group;
    const others = distinct(group.map(({ problem }) => problem.message)).length - 1;
    const message = `${first.problem.message} The same holds for ${counted(others, 'more element')}.`;
    return others === 0 ? first : { ...first, problem: { ...first.problem, message } };
  });
}

/** Gives findings their lines and columns in `text`, in file order. */
export function toDiagnostics(text: string, findings: readonly Finding[]): Diagnostic[] {
  return onceForEachLine(findings)
    .toSorted((a, b) => a.range.start - b.range.start)
    .map(({ problem, range, fix, statements }) => {
      // The JSON scanner runs past the end of a comment that is never closed.
      const [start, end] = [range.start, range.end].map((offset) => Math.min(offset, text.length));
      const { line: endLine, column: endColumn } = positionAt(text, end);
      return {
        ...problem,
        ...positionAt(text, start),
        endLine,
        endColumn,
        range: { start, end },
        ...(fix && { fix }),
        ...(statements && { statements }),
      };
    });
}

export function diagnosticAt(text: string, range: Range, problem: Problem): Diagnostic {
  return toDiagnostics(text, [{ range, problem }])[0];
}
