import { readFile, stat } from 'node:fs/promises';

const REASONS: Partial<Record<string, string>> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
};
/** Above the limit of every reader, which then gives its own message; this one only guards memory. */
const LARGEST_FILE_BYTES = 64 * 2 ** 20;

/** Rejects with a sentence for the user. */
export async function readUserFile(path: string): Promise<Uint8Array> {
  let reason: string;
  try {
    const stats = await stat(path);
    if (!stats.isDirectory() && stats.size <= LARGEST_FILE_BYTES) return await readFile(path);
    reason = stats.isDirectory() ? 'it is a folder' : `it is larger than ${LARGEST_FILE_BYTES / 2 ** 20} MB`;
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    reason = REASONS[code] ?? message;
  }
  throw new Error(`"${path}" cannot be read: ${reason}.`);
}
