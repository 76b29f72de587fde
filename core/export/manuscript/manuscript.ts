/** A paper's middle sections, in a paper's order. Each analysis is run once, and a section with nothing to say is left out. */
import { exportProblems as problems } from '../../diagnostics/catalogue/export';
import { diagnosticAt } from '../../diagnostics/diagnostic';
import type { Model } from '../../model/model';
import { ROOM } from '../../report/derivation/line-breaks';
import { hasControlProblem } from '../../report/main/solve';
import { regionBlocks } from '../../report/theorems';
import { isLarge, type ChapterRequest } from '../chapters';
import type { ExportResult } from '../formats';
import { provenanceOf } from '../provenance';
import { equilibriumItems, modelItems } from './analysis';
import { controlItems } from './control';
import { fitItems, sensitivityItems } from './estimation';
import { latexFiles, type Part } from './latex';
import { posteriorItems } from './posterior';
import { reproductionItems } from './reproduction';
import { comparisonItems } from './strategies';
import { passage, Study, type Item } from './study';

const TOO_LARGE_FOR = ['Equilibria', 'Bifurcation', 'Fit', 'Posterior', 'Critical values', 'Uncertainty', 'Compare'];

export async function manuscriptOf(model: Model, request: ChapterRequest): Promise<ExportResult> {
  const study = new Study(model, request);
  const { scenario } = study;
  let costEffectiveness: Item[] = [];
  const strategies = () => {
    const sections = comparisonItems(study);
    costEffectiveness = sections.costEffectiveness;
    return sections.strategies;
  };
  const outline: [title: string, write: (study: Study) => Item[] | Promise<Item[]>][] = [
    ['The model', modelItems],
    ['Positivity and boundedness', () => regionBlocks(scenario, ROOM.page)],
    ['The basic reproduction number', reproductionItems],
    ['Equilibria and their stability', equilibriumItems],
    ['Parameter estimation', async () => [...(await fitItems(study)), ...(await posteriorItems(study))]],
    ['Sensitivity analysis', sensitivityItems],
    [hasControlProblem(scenario) ? 'Optimal control' : 'Numerical simulation', controlItems],
    ['Control strategies', strategies],
    ['Cost-effectiveness', () => costEffectiveness],
    ['Numerical methods', methodItems],
  ];
  const parts: Part[] = [];
  for (const [index, [title, write]] of outline.entries()) {
    request.host.progress(index / outline.length, title);
    const items = await study.attempt(title, () => write(study));
    if (items.length > 0) parts.push({ title, items });
  }
  return { files: await latexFiles(model, parts), diagnostics: study.diagnostics };
}

function methodItems(study: Study): Item[] {
  const { model, request, methods } = study;
  const omitted = isLarge(model) ? [diagnosticAt(model.text, model.range, problems.tooLargeForAll(TOO_LARGE_FOR))] : [];
  const [made, ...settings] = provenanceOf(model, request.options);
  const origin = made.replace('Made by', 'The derivations and computations were made with');
  const { strategy, set = {} } = request.options;
  const isChanged = strategy !== undefined || Object.keys(set).length > 0;
  return [passage(origin, ...(isChanged ? settings : []), ...methods), ...study.notes(omitted)];
}
