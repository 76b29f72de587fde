import path from 'node:path';
import type { Host } from '../../core/analysis/host';
import { UsageError } from '../../core/diagnostics/errors';
import { keyOfSource, reloadModel } from '../../core/model/load';
import type { Model } from '../../core/model/model';
import { withNeededTerms } from '../../core/model/zeros';
import { createWorkerPool } from '../../core/node/worker-pool';
import { FIT_TAB, type AnalysisJob, type AnalysisOutcome } from '../../core/protocol/worker';
import { withFitSetup } from '../../core/report/fit-setup/setup';
import { VIEWS } from '../../core/report/views';
import { diagramView } from '../../core/report/views/diagram';
import { Recent } from '../jobs/recent';
import { serve } from '../jobs/serve';

const views = [diagramView, ...VIEWS.map((view) => (view.id === FIT_TAB ? withFitSetup(view) : view))];
/** A model keeps its compiled kernels. */
const models = new Recent<Model>(3);
const pool = createWorkerPool(path.join(__dirname, 'ensemble.js'));

serve<AnalysisJob, AnalysisOutcome>(async (job, { progress, preview, readFile }) => {
  if (job.kind === 'tabs') return { tabs: views.map(({ id, title }) => ({ id, title })) };
  const { options } = job.run;
  const view = views.find(({ id }) => id === job.view.id);
  if (!view) throw new UsageError(`There is no view "${job.view.id}".`);
  const model = models.obtain(keyOfSource(job.run), () => reloadModel(job.run));
  const host: Host = { readFile, pool, progress: (fraction, message) => progress({ fraction, message }) };
  try {
    const request = { options, choices: job.view.choices, host, preview };
    return { content: await withNeededTerms(model, (expanded) => view.render(expanded, request)) };
  } catch (error) {
    // What the job left in the pool would hold up the next.
    pool.dispose();
    throw error;
  }
});
