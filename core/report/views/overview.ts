import { backwardBifurcation } from '../../analysis/bifurcation/backward';
import type { Model } from '../../model/model';
import { backwardBifurcationBlocks } from '../long-run/bifurcation-blocks';
import { comparisonTable, sumsSection } from '../main/comparisons';
import { compartmentsSection } from '../main/compartments';
import { constraintsSection, controlsSection } from '../main/controls';
import { headlines } from '../main/headlines';
import type { Picture } from '../main/lines';
import { reproductionSection } from '../main/reproduction';
import { diagnosticsOf, requireRun, solveUncontrolled, withOptimalControl, type Solution } from '../main/solve';
import type { View, ViewContent, ViewRequest } from '../view';

/** The answers first, then the plots, then what R0 rests on. */
export function overviewContent(picture: Picture, choices: ViewRequest['choices']): ViewContent {
  const { scenario, r0 } = picture.solution;
  const { section, inputs } = compartmentsSection(picture, choices);
  return {
    inputs,
    blocks: [
      ...headlines(picture),
      ...backwardBifurcationBlocks(r0.value && backwardBifurcation(scenario)),
      ...comparisonTable(picture),
      ...controlsSection(picture),
      ...constraintsSection(picture),
      ...sumsSection(picture),
      section,
      ...reproductionSection(picture),
    ],
    // The blocks say the rest in its place.
    diagnostics: diagnosticsOf(picture.solution).filter(({ severity }) => severity !== 'info'),
  };
}

export function solveForView(model: Model, { options, host }: ViewRequest): Solution {
  const onIteration = () => host.progress(0, 'Solving the optimal control');
  return requireRun(withOptimalControl(solveUncontrolled(model, options), { ...options, onIteration }));
}

export const overviewView: View = {
  id: 'overview',
  title: 'Results',
  appliesTo: () => true,
  render: (model, request) =>
    overviewContent({ solution: solveForView(model, request), comparisons: [] }, request.choices),
};
