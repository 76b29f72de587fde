import { createReadStream } from 'node:fs';
import { LIMITS } from '../limits';

const REASONS: Partial<Record<string, string>> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
};

/** Rejects with a sentence for the user. It counts as it reads, since a pipe or a device does not tell its size. */
export async function readUserFile(path: string): Promise<Uint8Array> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > LIMITS.fileMegabytes * 2 ** 20) throw new Error(`it is larger than ${LIMITS.fileMegabytes} MB`);
      chunks.push(chunk);
    }
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new Error(`"${path}" cannot be read: ${REASONS[code] ?? message}.`, { cause: error });
  }
  return Buffer.concat(chunks);
}
