/**
 * A large matrix may be mostly 0, as travel between neighbours is. Its zeros stay parameters, but the terms that they
 * multiply are left out of the expanded model, which so costs only what is not 0.
 * A matrix that an event sets keeps all its terms.
 *
 * That model is right only while those elements are 0. So all that gives a parameter a value, or varies one, first calls
 * `requireTermsOf`, which throws. A job runs inside `withNeededTerms`, which then starts it again on the model expanded
 * with those terms. A job that runs outside it fails, and never answers for the wrong model.
 */
import { cached, memoised } from '../collections';
import { bareName } from './arrays';
import type { Model } from './model';

/** Not an `EpisweepError`, which an analysis would take for a failed run. */
class TermsLeftOut extends Error {
  constructor(readonly elements: readonly string[]) {
    super(`The terms with "${elements[0]}" were left out of the model, because it is 0 in the file.`);
  }
}

export const isLeftOut = ({ zeros }: Model, name: string): boolean => zeros?.elements.has(name) ?? false;

/** Whether a name that no formula shows may yet be used, in terms that were left out. */
export const mayBeInZeroTerms = (model: Model, name: string): boolean =>
  model.zeros?.neighbours.has(bareName(model, name)) ?? false;

/** For parameters that are about to be varied, or to have another value than 0. */
export function requireTermsOf(model: Model, names: readonly string[]): void {
  const missing = model.zeros && names.filter((name) => isLeftOut(model, name));
  if (missing?.length) throw new TermsLeftOut(missing);
}

/** Enough for a few sliders, each on its own element. */
const MOST_KEPT = 4;
const expansionsOf = memoised<Model, Map<string, Model>>(() => new Map());

/** Runs the job on the model, or on the same file expanded with the terms that the job turns out to need. */
export function withNeededTerms<Result>(model: Model, job: (model: Model) => Result): Result {
  const { zeros } = model;
  if (!zeros) return job(model);
  const again = (error: unknown): Result => {
    if (!(error instanceof TermsLeftOut) || !error.elements.every((name) => isLeftOut(model, name))) throw error;
    const [kept, key] = [expansionsOf(model), error.elements.join()];
    if (kept.size >= MOST_KEPT && !kept.has(key)) kept.clear();
    return withNeededTerms(
      cached(kept, key, () => zeros.expandWith(error.elements)),
      job,
    );
  };
  try {
    const result = job(model);
    return result instanceof Promise ? (result.catch(again) as Result) : result;
  } catch (error) {
    return again(error);
  }
}

/** The same analysis, run inside `withNeededTerms`. */
export const asJob = <Analysis extends (model: Model, ...rest: never[]) => unknown>(analysis: Analysis): Analysis =>
  ((model, ...rest) => withNeededTerms(model, (expanded) => analysis(expanded, ...rest))) as Analysis;
