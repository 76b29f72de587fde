import type { TextEdit } from '../../text/range';
import type { Posting } from './postings';

const standsAlone = ({ passage: { postings, text, range } }: Posting): boolean =>
  postings.length === 1 && range.end - range.start === text.length;

/** Writes `term` in place of the posting's own, if that leaves the rest of the equation as it is. */
export function rewritten(posting: Posting, term: string): TextEdit | undefined {
  return standsAlone(posting) ? { range: posting.passage.range, text: JSON.stringify(term).slice(1, -1) } : undefined;
}

export function withOppositeSign(posting: Posting): TextEdit | undefined {
  const { flow, signRange, range } = posting.passage;
  if (flow || !standsAlone(posting)) return undefined;
  const text = posting.coefficient > 0 ? '-' : '+';
  return { range: signRange ?? { start: range.start, end: range.start }, text };
}
