import type { View } from '../view';
import { comparisonViews } from './comparison';
import { derivationViews } from './derivation';
import { estimationViews } from './estimation';
import { longRunViews } from './long-run';
import { thresholdViews } from './thresholds';

/** The analyses beside the main results, in the order of their tabs. */
export const VIEWS: readonly View[] = [
  ...comparisonViews,
  ...thresholdViews,
  ...longRunViews,
  ...estimationViews,
  ...derivationViews,
];
