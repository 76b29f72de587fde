import type { View } from '../view';

export const longRunViews: readonly View[] = [];
