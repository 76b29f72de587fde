import type { View } from '../view';

export const comparisonViews: readonly View[] = [];
