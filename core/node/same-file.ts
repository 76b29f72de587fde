import path from 'node:path';
import { readlink, realpath, stat } from 'node:fs/promises';

/** As many as Linux follows. */
const MAX_LINKS = 40;

/** Whether writing to one path would write the other: through a link of either kind, or by another spelling. */
export async function isSameFile(first: string, second: string): Promise<boolean> {
  const [a, b] = await Promise.all([first, second].map((file) => stat(file, { bigint: true }).catch(() => undefined)));
  // Some network drives number every file 0.
  if (a && b && a.ino !== 0n) return a.dev === b.dev && a.ino === b.ino;
  return (await destinationOf(first)) === (await destinationOf(second));
}

/** Where a write would land, also if nothing is there yet. */
export async function destinationOf(file: string, links = 0): Promise<string> {
  const real = await realpath(file).catch(() => undefined);
  if (real !== undefined) return real;
  const parent = path.dirname(file);
  const folder = parent === file ? parent : await destinationOf(parent, links);
  const target = links < MAX_LINKS ? await readlink(file).catch(() => undefined) : undefined;
  return target === undefined
    ? path.join(folder, path.basename(file))
    : destinationOf(path.resolve(folder, target), links + 1);
}
