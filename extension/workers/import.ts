import { pasteInto } from '../../core/import/editing/paste';
import { previewImport } from '../../core/import/editing/preview';
import { r0Blocks } from '../../core/import/editing/r0-blocks';
import { loadModel } from '../../core/model/load';
import { asJob } from '../../core/model/zeros';
import type { ImportJob, ImportOutcome } from '../../core/protocol/import';
import { serve } from '../jobs/serve';

serve<ImportJob, ImportOutcome>((job) => {
  if (job.kind === 'preview') return { preview: previewImport(job.source, job.choices) };
  if (job.kind === 'paste') return { paste: pasteInto(job.target, job.source) };
  return { r0: asJob(r0Blocks)(loadModel(job.text), job.missing) };
});
