import type * as vscode from 'vscode';
import type { TaskPool } from '../core/analysis/host';
import { createWorkerPool } from '../core/node/worker-pool';
import { registerCommands } from './commands';
import { registerExport } from './export';
import { Workers } from './jobs/workers';
import { registerLanguageFeatures } from './language';
import { readDataFile } from './models/data-files';
import { activeModelDocument, checkDocument } from './models/documents';
import { MainResults } from './models/main-results';
import { ModelFiles } from './models/model-files';
import { Sessions } from './models/sessions';
import { SolverProblems } from './models/solver-problems';
import { EditorFollower } from './panel/follow-editor';
import { Panel } from './panel/panel';
import { keepAcrossReloads } from './panel/restore';
import { registerPreviews } from './previews';
import type { ActiveModel, ResultsService } from './services';

/** Starts no worker: each waits for its first job. The value returned is for tests, and no public interface. */
export function activate(context: vscode.ExtensionContext): { results: ResultsService } {
  const workers = new Workers(context);
  const pool = createWorkerPool(context.asAbsolutePath('dist/workers/ensemble.js'));
  const problems = new SolverProblems();
  const mainResults = new MainResults(workers.solver, problems);
  const sessions = new Sessions({ workers, results: mainResults, problems });
  const panel = new Panel(context, workers);
  const files = new ModelFiles((document) => document === panel.session?.document);
  const follower = new EditorFollower(panel, sessions, problems);
  const restorer = keepAcrossReloads(context.workspaceState, panel, sessions);
  context.subscriptions.push(restorer, follower, files, panel, sessions, mainResults, problems, workers, pool);
  registerCommands(context, { panel, sessions, workers });

  const results = resultsService(mainResults, sessions);
  registerLanguageFeatures(context, problems);
  registerPreviews(context, results);
  registerExport(context, { activeModel: () => activeModel(panel, sessions, pool) });
  return { results };
}

function resultsService(results: MainResults, sessions: Sessions): ResultsService {
  return {
    get: (document) => results.get(document),
    onDidChange: results.onDidChange,
    request(document) {
      const { model } = checkDocument(document);
      if (model) results.solveQuietly(document, sessions.of(document).exploration.runOf(model));
    },
  };
}

function activeModel(panel: Panel, sessions: Sessions, pool: TaskPool): ActiveModel | undefined {
  const document = activeModelDocument() ?? panel.session?.document;
  if (!document) return undefined;
  const { exploration } = sessions.of(document);
  const { model } = checkDocument(document);
  return {
    document,
    options: model ? exploration.optionsFor(model) : {},
    choices: exploration.state.choices,
    host: { readFile: (path) => readDataFile(document.uri, path), progress: () => undefined, pool },
  };
}
