import type { Iteration, OptimizeResult } from '../../core/control/result';
import { EpisweepError } from '../../core/diagnostics/errors';
import { keyOfSource, reloadModel } from '../../core/model/load';
import type { Model } from '../../core/model/model';
import { asJob } from '../../core/model/zeros';
import type { Run, SolveJob, SolveOutcome } from '../../core/protocol/worker';
import { paragraph } from '../../core/report/builders';
import type { Comparison, Picture } from '../../core/report/main/lines';
import {
  diagnosticsOf,
  hasControlProblem,
  requireRun,
  solveUncontrolled,
  withOptimalControl,
  type Solution,
} from '../../core/report/main/solve';
import type { ViewContent } from '../../core/report/view';
import { optimalityContent } from '../../core/report/views/optimality';
import { overviewContent } from '../../core/report/views/overview';
import { formatNumber } from '../../core/text/format-number';
import { Recent } from './recent';
import type { JobContext } from './serve';

/** Room for the present run, the one before and every reference. */
const KEPT = 7;
/** An optimal control that takes longer than this lets the rest be shown first. */
const PREVIEW_AFTER_MS = 700;
/** An optimum is slow if it takes this long from the last one. A slider's move then shows the rest at once. */
const SLOW_OPTIMUM_MS = 100;
/** A slow optimum is begun only once the slider has rested this long, since it can be stopped only between iterations. */
const SLIDER_REST_MS = 250;

/** A model keeps its compiled kernels. */
const models = new Recent<Model>(KEPT);
const solutions = new Recent<Solution>(KEPT);
/** Only a slider's move starts from the last optimum, so the same file always gives the same result. */
const lastOptima = new WeakMap<Model, OptimizeResult>();
/** Whether each model's last optimum was slow, or already was when it was stopped. */
const wasSlow = new WeakMap<Model, boolean>();

function solve(
  { options, optimise, ...source }: Run,
  onStep: (step: Iteration | undefined, sofar: Solution) => void,
): Solution {
  const key = keyOfSource(source);
  return solutions.obtain(JSON.stringify([options, optimise]) + key, () => {
    const model = models.obtain(key, () => reloadModel(source));
    const sofar = asJob(solveUncontrolled)(model, options);
    if (!optimise) return requireRun(sofar);
    if (hasControlProblem(sofar.scenario)) onStep(undefined, sofar);
    const last = lastOptima.get(model);
    const isExploring = Object.keys(options.set ?? {}).length > 0 && last?.strategy === (options.strategy ?? null);
    const warmStart = isExploring ? last : undefined;
    const due = performance.now() + (warmStart ? SLOW_OPTIMUM_MS : PREVIEW_AFTER_MS);
    const solution = withOptimalControl(sofar, {
      ...options,
      warmStart,
      onIteration(step) {
        if (performance.now() > due) wasSlow.set(model, true);
        onStep(step, sofar);
      },
    });
    wasSlow.set(model, performance.now() > due);
    if (solution.optimal.value?.converged) lastOptima.set(model, solution.optimal.value);
    return requireRun(solution);
  });
}

/** Works out the main results in the solver's worker, and draws the tab that shows them. */
export function runSolveJob(
  { run, view, references }: SolveJob,
  { progress, preview, rest }: JobContext,
): SolveOutcome {
  const report = (step?: Iteration) =>
    progress({ message: step ? `Iteration ${step.iteration}, J = ${formatNumber(step.objective)}` : 'Optimising' });
  const failures: string[] = [];
  const comparisons = references.flatMap((reference): Comparison[] => {
    try {
      return [{ label: reference.label, solution: solve(reference, report) }];
    } catch (error) {
      if (!(error instanceof EpisweepError)) throw error;
      failures.push(`${reference.label} cannot be drawn. ${error.message}`);
      return [];
    }
  });
  const draw = (picture: Picture): ViewContent => {
    if (view?.id === 'optimality') return optimalityContent(picture, view.choices);
    const content = overviewContent(picture, view?.choices ?? {});
    const notes = failures.map((text) => paragraph(text, 'warning'));
    return { ...content, blocks: [...notes, ...content.blocks] };
  };

  let previewAt = view ? performance.now() + PREVIEW_AFTER_MS : Infinity;
  const solution = solve(run, (step, sofar) => {
    report(step);
    const isSlow = !step && view !== undefined && wasSlow.get(sofar.scenario.model);
    if (!isSlow && performance.now() < previewAt) return;
    previewAt = Infinity;
    preview(draw({ solution: sofar, comparisons, isSolving: true }));
    if (isSlow) rest(SLIDER_REST_MS);
  });
  return {
    results: { r0: solution.r0.value, baseline: solution.baseline.value, optimal: solution.optimal.value },
    diagnostics: diagnosticsOf(solution),
    content: view && draw({ solution, comparisons }),
  };
}
