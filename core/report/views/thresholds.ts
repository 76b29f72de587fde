import type { View } from '../view';

export const thresholdViews: readonly View[] = [];
