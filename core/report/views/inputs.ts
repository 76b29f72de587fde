import { createScenario } from '../../model/scenario';
import { tablesOf } from '../tables/inputs';
import type { View } from '../view';

/** The tables of compartments, parameters and controls with which a paper opens. The editor has the file for that. */
export const inputsView: View = {
  id: 'inputs',
  title: 'Compartments and parameters',
  appliesTo: () => true,
  render: (model, { options }) => ({ inputs: [], blocks: tablesOf(createScenario(model, options)) }),
};
