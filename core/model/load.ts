import { fileProblems } from '../diagnostics/catalogue/file';
import { isError, onceForEachLine, toDiagnostics, type Diagnostic, type Finding } from '../diagnostics/diagnostic';
import { ModelError, UsageError } from '../diagnostics/errors';
import { LIMITS } from '../limits';
import { modelText } from '../text/decode';
import { checkFileValues } from './check-values';
import type { Files } from './files';
import type { Model, ModelSource } from './model';
import type { FileOptions } from './read/files';
import { readJson } from './read/json';
import { Names } from './read/names';
import { readModel } from './read/read-model';
import { readShape } from './read/shape';
import type { SourceIndex } from './source-index';

export interface CheckedModel {
  /** Present when there is no error. */
  model?: Model;
  /** What could be read despite errors, for language features. Never solve it. */
  draft?: Model;
  diagnostics: Diagnostic[];
  index: SourceIndex;
}

/** Reads a model file's text or bytes and finds all its faults. Never throws. */
export function checkModel(content: string | Uint8Array, options: FileOptions = {}): CheckedModel {
  return checkText(modelText(content), options, new Set());
}

/** The `needed` elements keep their terms even where they are 0. */
function checkText(text: string, options: FileOptions, needed: ReadonlySet<string>): CheckedModel {
  const expandWith = (elements: readonly string[]): Model =>
    modelOf(checkText(text, { readings: draft?.readings }, new Set([...needed, ...elements])));
  const json = readJson(text);
  const findings: Finding[] = [];
  const names = new Names(findings);
  const file = json.root && readShape(json.root, findings);
  const draft: Model | undefined = file && readModel(text, file, names, findings, options, { needed, expandWith });
  const valueFindings = draft && json.findings.length === 0 ? checkFileValues(draft) : [];

  const all = json.reliable ? [...json.findings, ...findings, ...valueFindings] : json.findings;
  const diagnostics = toDiagnostics(text, withinLimit(onceForEachLine(all)));
  const model = draft && !diagnostics.some(isError) ? { ...draft, warnings: diagnostics } : undefined;
  return { model, draft, diagnostics, index: names.index };
}

export interface LoadOptions {
  /** The files that the model names under "file". */
  readonly files?: Files;
}

/** The model in a file's text or bytes. Throws a `ModelError` that lists every fault. */
export function loadModel(content: string | Uint8Array, options: LoadOptions = {}): Model {
  if (typeof content !== 'string' && !ArrayBuffer.isView(content)) {
    throw new UsageError("Pass the text or the bytes of a model's file. For an object, pass JSON.stringify(object).");
  }
  return modelOf(checkModel(content, options));
}

function modelOf({ model, diagnostics }: CheckedModel): Model {
  if (!model) throw new ModelError(diagnostics);
  return model;
}

export const sourceOf = ({ text, readings }: ModelSource): ModelSource => ({ text, ...(readings && { readings }) });

/** Equal for sources that give the same model. */
export const keyOfSource = ({ text, readings }: ModelSource): string =>
  readings ? JSON.stringify(readings) + text : text;

/** Loads a model again, with the values that it took from files at first. */
export function reloadModel({ text, readings }: ModelSource): Model {
  const options: FileOptions = { readings };
  return loadModel(text, options);
}

function withinLimit(findings: Finding[]): Finding[] {
  const excess = findings.length - LIMITS.diagnostics;
  if (excess <= 0) return findings;
  const errors = findings.filter(({ problem }) => isError(problem));
  if (errors.length <= LIMITS.diagnostics) {
    return [...errors, ...findings.filter(({ problem }) => !isError(problem))].slice(0, LIMITS.diagnostics);
  }
  const summary = { range: errors[LIMITS.diagnostics].range, problem: fileProblems.moreProblems(excess) };
  return [...errors.slice(0, LIMITS.diagnostics), summary];
}
