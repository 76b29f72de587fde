/** Turns `{"file": ...}` into what could have been written in its place: a number or a table for each element. */
import { cached, namesOf } from '../../collections';
import type { Calendar } from '../../data/calendar';
import { DataFault } from '../../data/cell';
import { readArray, type ArraySettings } from '../../data/read-array';
import { readSeries, type SeriesSettings } from '../../data/read-series';
import { openFile, type DataFile } from '../../data/table';
import { arrayFileProblems as problems } from '../../diagnostics/catalogue/data-arrays';
import { fileProblems } from '../../diagnostics/catalogue/file';
import type { Finding, Problem } from '../../diagnostics/diagnostic';
import { LIMITS } from '../../limits';
import { portablePath, type FileContent, type Files } from '../files';
import type { FileReading, Index } from '../model';
import { SERIES_KEYS, SOURCE_KEYS, type FileSource } from '../schema';
import type { FileFields, Fields, Part, Shaped } from './shape';

type Block = Extract<Part, { kind: 'object' }>;
type Source = Block & { readonly fields: { readonly file: Part | undefined } };

export interface FileOptions {
  /** The files that the model names under "file". */
  readonly files?: Files;
  /** @internal What an earlier load took from them. */
  readonly readings?: Readonly<Record<string, FileReading>>;
  /** @internal Keeps what was read from bytes that do not change, while the model's text is edited. */
  readonly cache?: WeakMap<object, Map<string, FileReading | Problem>>;
}

export const isFile = (part: Part | undefined): part is Source => part?.kind === 'object' && 'file' in part.fields;

export const textsOf = (written: Shaped<string | number | (string | number)[]> | undefined): string[] =>
  (written?.kind === 'list' ? written.items : written ? [written] : []).map(({ value }) => String(value));

export class FileReader {
  /** By the place of each "file" in the model. */
  readonly readings: Record<string, FileReading> = {};
  private readonly opened = new Map<string, DataFile>();
  private points = 0;

  constructor(
    private readonly options: FileOptions,
    private readonly time: FileFields['time'],
    private readonly findings: Finding[],
    private readonly calendar?: Calendar,
  ) {}

  /** Where "file" stands beside details such as "min", it gives the field `short` or, with "time", the table. */
  nested(block: Block, short: string): Block {
    const entries = Object.entries(block.fields);
    const source = Object.fromEntries(entries.filter(([key]) => SOURCE_KEYS.includes(key)));
    if (Object.keys(source).length === 0) return block;
    const details = Object.fromEntries(entries.filter(([key]) => !(key in source)));
    const [owner, rival] = [`"${String(block.path.at(-1))}"`, [short, 'table'].find((key) => key in details)];
    // Without indices, the schema has seen to these.
    const isChecked = !owner.includes('[') && ('file' in source || !rival);
    if (!('file' in source) && !isChecked) this.report(block, fileProblems.missingKey(owner, 'file'));
    else if (rival && !isChecked) this.report(block, fileProblems.exactlyOneKey(owner, [rival, 'file']));
    if (rival) return { ...block, fields: details };
    const part = 'file' in source ? { ...block, fields: source } : undefined;
    return { ...block, fields: { ...details, ['time' in source ? 'table' : short]: part } };
  }

  /** A part for each element, rows first; none if the file has a fault. */
  cellsOf(source: Block, indices: readonly Index[]): Part[] {
    const id = JSON.stringify(source.path);
    const reading = this.options.readings?.[id] ?? this.read(source, indices);
    if (reading && !('values' in reading)) this.report(source, reading);
    if (!reading || !('values' in reading)) return [];
    const { file, values, notes } = (this.readings[id] = reading);
    for (const note of notes) this.report(source, problems.in(file, keyOf(source), note));
    this.points += values.reduce<number>((count, value) => count + (typeof value === 'number' ? 0 : value.length), 0);
    if (this.points > LIMITS.expandedTerms) {
      this.report(source, problems.tooManyPoints());
      return [];
    }
    const { path, keyRange } = source;
    const place = { path, keyRange, range: (source.fields.file ?? source).range };
    const leaf = (value: number): Part => ({ kind: 'leaf', value, file, ...place });
    const list = (items: Part[]): Part => ({ kind: 'list', items, ...place });
    return values.map((value) =>
      typeof value === 'number' ? leaf(value) : list(value.map((row) => list(row.map(leaf)))),
    );
  }

  private read(source: Block, indices: readonly Index[]): FileReading | Problem | undefined {
    const fields = source.fields as Fields<FileSource>;
    // The schema has reported a key that it could not read.
    if (!fields.file || Object.values(source.fields).includes(undefined)) return undefined;
    const settings = this.settingsOf(fields);
    const forSeries = SERIES_KEYS.find((key) => key in fields);
    if (forSeries && !fields.time) return problems.needsTime(forSeries);
    if (fields.origin && Number.isNaN(settings.start)) return problems.startInDoubt();
    if (settings.transpose && (indices.length !== 2 || fields.time)) return problems.notAMatrix();
    if (settings.by && settings.by.length !== indices.length) return problems.byCount(namesOf(indices));

    const file = portablePath(fields.file.value);
    const content = this.contentOf(file);
    if (content === undefined) return problems.notGiven(file);
    if (typeof content !== 'string' && !ArrayBuffer.isView(content)) return problems.unreadable(content.message);
    const axes = indices.map(({ name, labels, isNumbered }) => ({ name, labels, isNumbered }));
    const read = (): FileReading | Problem => {
      const notes: Problem[] = [];
      try {
        const opened = cached(this.opened, `${file}\n${settings.sheet ?? ''}`, () => openFile(content, settings.sheet));
        const values = (fields.time ? readSeries : readArray)(opened, axes, settings, notes);
        // The series of many groups give the same note for each.
        return { file, values, notes: notes.filter((note, k) => notes.findIndex((each) => isLike(each, note)) === k) };
      } catch (error) {
        if (error instanceof DataFault) return error.problem;
        throw error;
      }
    };
    const request = JSON.stringify([file, axes, settings, [...(settings.where ?? [])]]);
    const outcome = cached(this.keptFor(content), request, read);
    return 'values' in outcome ? outcome : problems.in(file, keyOf(source), outcome);
  }

  private settingsOf(fields: Fields<FileSource>): SeriesSettings & ArraySettings {
    const { start, unit } = this.time?.fields ?? {};
    return {
      sheet: fields.sheet?.value,
      column: fields.column && String(fields.column.value),
      by: fields.by && textsOf(fields.by),
      where: new Map(fields.where?.entries.map(({ name, value }) => [name, textsOf(value)])),
      transpose: fields.transpose?.value,
      decimal: fields.decimal?.value,
      time: textsOf(fields.time),
      add: fields.add?.value,
      origin: fields.origin?.value,
      dateOrder: fields.dateOrder?.value,
      timeUnit: fields.timeUnit?.value,
      weeks: fields.weeks?.value,
      start: this.calendar ? 0 : Number(start?.value ?? 0),
      calendar: this.calendar,
      unit: unit?.value,
    };
  }

  private contentOf(path: string): FileContent | undefined {
    const { files = {} } = this.options;
    if (typeof files !== 'function') return Object.hasOwn(files, path) ? files[path] : undefined;
    try {
      return files(path);
    } catch (error) {
      return new Error(
        `"${path}" cannot be read: ${(error instanceof Error ? error.message : String(error)).replace(/\.$/, '')}.`,
      );
    }
  }

  private keptFor(content: string | Uint8Array): Map<string, FileReading | Problem> {
    const { cache } = this.options;
    if (!cache || typeof content === 'string') return new Map();
    const kept = cache.get(content) ?? new Map<string, FileReading | Problem>();
    if (kept.size > LIMITS.diagnostics) kept.clear();
    cache.set(content, kept);
    return kept;
  }

  private report({ keyRange }: Block, problem: Problem): void {
    this.findings.push({ range: keyRange, problem });
  }
}

const keyOf = ({ path }: Block): string => String(path.at(-1));
const withoutNumbers = ({ message }: Problem): string => message.replace(/\d+/g, '');
const isLike = (a: Problem, b: Problem): boolean => withoutNumbers(a) === withoutNumbers(b);
