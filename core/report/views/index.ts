import type { View } from '../view';
import { compareView } from './comparison';
import { derivationFor } from './derivation';
import { fitView, uncertaintyView } from './estimation';
import { longRunViews } from './long-run';
import { r0MapView, thresholdsView } from './thresholds';

/** The analyses beside the main results, in the order of their tabs. */
export const VIEWS: readonly View[] = [
  compareView,
  thresholdsView,
  r0MapView,
  ...longRunViews,
  fitView,
  uncertaintyView,
  derivationFor('panel'),
];
