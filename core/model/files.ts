/** The files from which a model takes values: which they are, and how a program hands them over. */
import { distinct } from '../collections';
import { arrayFileProblems } from '../diagnostics/catalogue/data-arrays';
import { DATA_LIMITS } from '../limits';
import { modelText } from '../text/decode';
import type { Model } from './model';
import { readJson } from './read/json';
import { readShape, type Part } from './read/shape';

/** A file's text or bytes, or the reason why it cannot be read. */
export type FileContent = string | Uint8Array | Error;

/** By the path that the model gives, with forward slashes. A function may throw instead of returning the reason. */
export type Files = Readonly<Record<string, FileContent>> | ((path: string) => FileContent | undefined);

/** Either slash will do, so that a model moves between systems. */
export const portablePath = (written: string): string => written.replaceAll('\\', '/');

/** Its matrices and series, and the data of its fit. */
export const dataFilesOf = ({ files, fit }: Model): string[] => [
  ...files,
  ...(fit ? [portablePath(fit.data.value)] : []),
];

/** The paths under "file" in a model's text or bytes, which may have errors. */
export function filesNamedIn(content: string | Uint8Array): string[] {
  const text = modelText(content);
  const root = /"file"|\\u/.test(text) ? readJson(text).root : undefined;
  const pathsIn = (part: Part | undefined): string[] => {
    if (part?.kind === 'names') return part.entries.flatMap(({ value }) => pathsIn(value));
    if (part?.kind !== 'object') return [];
    const { file, ...others } = part.fields;
    return [
      ...(file?.kind === 'leaf' ? [portablePath(String(file.value))] : []),
      ...Object.values(others).flatMap(pathsIn),
    ];
  };
  return distinct(Object.values((root && readShape(root, [])) ?? {}).flatMap(pathsIn));
}

/** Reads them one after another, since together they may be as large as one data file. */
export async function readFiles(
  paths: readonly string[],
  read: (path: string) => Promise<Uint8Array>,
): Promise<Record<string, FileContent>> {
  const files = new Map<string, FileContent>();
  let room = DATA_LIMITS.megabytes * 2 ** 20;
  for (const path of paths) {
    const content = room < 0 ? undefined : await read(path).catch((error: unknown) => error as Error);
    if (ArrayBuffer.isView(content)) room -= content.length;
    files.set(path, content && room >= 0 ? content : new Error(arrayFileProblems.tooLargeInAll(path)));
  }
  return Object.fromEntries(files);
}
