/** Writes a piece at a time: the runs of a large model would not fit in memory, or in one string, as text. */
import { once } from 'node:events';

const CHARACTERS_PER_WRITE = 65_536;

const isNested = (value: unknown): value is object => typeof value === 'object' && value !== null;

/** What `JSON.stringify` gives for plain data. */
export function* jsonPieces(value: unknown): Generator<string> {
  const isList = Array.isArray(value);
  if (!isNested(value) || !(isList ? value : Object.values(value)).some(isNested)) {
    yield JSON.stringify(value ?? null);
    return;
  }
  const members = Object.entries(value).filter(([, member]) => isList || member !== undefined);
  yield isList ? '[' : '{';
  for (const [index, [key, member]] of members.entries()) {
    yield `${index > 0 ? ',' : ''}${isList ? '' : `${JSON.stringify(key)}:`}`;
    yield* jsonPieces(member);
  }
  yield isList ? ']' : '}';
}

/** Prints the pieces and ends their line, unless all are empty. */
export async function print(pieces: Iterable<string>): Promise<void> {
  let pending = '';
  for (const piece of pieces) {
    if (pending.length > CHARACTERS_PER_WRITE && piece) {
      if (!process.stdout.write(pending)) await once(process.stdout, 'drain');
      pending = '';
    }
    pending += piece;
  }
  if (pending) process.stdout.write(`${pending}\n`);
}
