import type { View } from '../view';

export const estimationViews: readonly View[] = [];
