import type { View } from '../view';

export const derivationViews: readonly View[] = [];
