import type { Severity } from '../diagnostics/diagnostic';
import type { ViewContent } from '../report/view';
import type { Range } from '../text/range';

export interface Tab {
  id: string;
  title: string;
}

export interface Slider {
  /** A key of `ScenarioOptions.set`. */
  name: string;
  group: 'parameter' | 'initial' | 'time';
  latex: string;
  description?: string;
  unit?: string;
  /** Whether `value` is a factor on every element of an array. */
  isFactor?: boolean;
  value: number;
  min: number;
  max: number;
  logarithmic: boolean;
  /** Whether the user has moved it from what the file says. */
  changed: boolean;
  /** The expression in the file, where that is more than a number. */
  formula?: string;
  /** Whether the strategy sets it, so that moving it may have no effect. */
  setByStrategy: boolean;
}

export interface Notice {
  severity: Severity;
  message: string;
  place?: { line: number; range: Range };
  /** The titles of the quick fixes that its remedies give. */
  fixes?: string[];
}

export interface Progress {
  /** Missing where the end cannot be foreseen. */
  fraction?: number;
  message: string;
}

export interface ModelState {
  /** The page quotes it in its messages, so that none is applied to another model. */
  uri: string;
  title: string;
  fileName: string;
  hasControls: boolean;
  hasFit: boolean;
  optimise: boolean;
  strategies: { name: string; description?: string }[];
  strategy?: string;
  sliders: Slider[];
  /** The pinned results and overlaid files. */
  references: { id: number; label: string }[];
  /** How the file stands to the text that was solved. */
  file: 'same' | 'edited' | 'deleted';
  /** Unless `ready`, any content is from before. */
  status: 'ready' | 'working' | 'failed' | 'cancelled';
  notices: Notice[];
  /** Whether the user has filled in any of the tab's fields, which may be why it failed. */
  hasChoices: boolean;
}

export interface PanelState {
  tabs: Tab[];
  tab: string;
  model?: ModelState;
  /** The `sequence` of the last change of sliders that this state includes. */
  sequence: number;
}

export type ToPage =
  /** Without `content`, the page keeps what it has. */
  { type: 'state'; state: PanelState; content?: ViewContent | null } | { type: 'progress'; progress: Progress };
