import path from 'node:path';
import type { Host } from '../../core/analysis/host';
import { exportWith } from '../../core/export/export-model';
import type { ExportResult } from '../../core/export/formats';
import { reloadModel } from '../../core/model/load';
import { asJob } from '../../core/model/zeros';
import { createWorkerPool } from '../../core/node/worker-pool';
import type { ExportJob } from '../../core/protocol/worker';
import { serve } from '../jobs/serve';

serve<ExportJob, ExportResult>(async ({ to, item, options, choices, rows, ...source }, { progress, readFile }) => {
  const pool = createWorkerPool(path.join(__dirname, 'ensemble.js'));
  const host: Host = { readFile, pool, progress: (fraction, message) => progress({ fraction, message }) };
  try {
    return await asJob(exportWith)(reloadModel(source), to, item, { options, choices, rows, host });
  } finally {
    pool.dispose();
  }
});
