import { InvalidArgumentError, Option } from 'commander';
import type { Host } from '../analysis/host';
import type { Diagnostic } from '../diagnostics/diagnostic';
import type { Model } from '../model/model';
import { loneDate } from '../model/read/dates';
import type { ScenarioOptions } from '../model/scenario';
import type { Block } from '../report/block';

export interface Invocation {
  /** As the user gave it. */
  file: string;
  model: Model;
  options: ScenarioOptions;
  /** The command's own options, as commander parsed them. */
  flags: Readonly<Record<string, unknown>>;
  host: Host;
}

export interface Outcome {
  /** What `--json` prints. */
  result: object;
  /** What is printed otherwise. */
  blocks: () => Block[];
  /** Printed on standard error. An error among them makes the exit status 1. */
  diagnostics?: readonly Diagnostic[];
}

/** The outcome of an analysis, whose result carries its own warnings. */
export const reported = (result: { warnings: readonly Diagnostic[] }, blocks: () => Block[]): Outcome => ({
  result,
  blocks,
  diagnostics: result.warnings,
});

export interface Command {
  name: string;
  summary: string;
  options?: readonly Option[];
  run(invocation: Invocation): Outcome | Promise<Outcome>;
  /** Keys that `--json` prints beside `diagnostics` when the command fails. */
  emptyResult?: object;
}

/** Parsers for the values of options. They throw what commander reports as wrong usage. */
export function parseNumber(text: string): number {
  const plain = text.trim().replace(/[−–]/g, '-');
  const value = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) ? Number(plain) : NaN;
  if (!Number.isFinite(value)) throw new InvalidArgumentError('Write a number, as in 0.5 or 1e-3.');
  return value;
}

function parseWholeNumber(text: string): number {
  const value = parseNumber(text);
  if (!Number.isSafeInteger(value) || value < 0) throw new InvalidArgumentError('Write a whole number.');
  return value;
}

export const numberOption = (flags: string, description: string): Option =>
  new Option(flags, description).argParser(parseNumber);

export const wholeNumberOption = (flags: string, description: string): Option =>
  new Option(flags, description).argParser(parseWholeNumber);

export const elementsOption = (description = 'show each element of an array, and not only the array'): Option =>
  new Option('--elements', description);

/** A date stays text until there is a model to read it by. */
const parseNumberOrDate = (text: string): number | string =>
  loneDate(text) || /^\d+([-/.]\d+){2}$/.test(text) ? text.trim() : parseNumber(text);

export const timeOption = (flags: string, description: string): Option =>
  new Option(flags, description).argParser(parseNumberOrDate);

export const seedOption = (): Option =>
  wholeNumberOption('--seed <number>', 'the seed of the random choices (default 1)');

export const everyOption = (): Option =>
  new Option('--every <step>', 'a row at each multiple of a number, or each day, week, month or year');

export const rowOptions = (): Option[] => [
  everyOption(),
  new Option('--flow-totals', "with --every: each flow's total over the row, such as the new infections"),
];

export type Settings = Record<string, number | string>;

export function collectSetting(text: string, earlier: Settings = {}): Settings {
  // A label may hold the sign too, as in gamma[>=65]=0.1.
  const separator = text.lastIndexOf('=');
  if (separator < 1) throw new InvalidArgumentError('Write name=value, as in beta=0.5.');
  return { ...earlier, [text.slice(0, separator).trim()]: parseNumberOrDate(text.slice(separator + 1)) };
}
