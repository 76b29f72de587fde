import type { FromPage, ModelAction } from '../core/protocol/from-page';
import type { FromImportPage } from '../core/protocol/import';

/** How the user has set the page itself. It outlasts the page, which is destroyed when hidden. */
interface Preferences {
  logarithmic?: boolean;
  slidersOpen?: boolean;
  /** By section id. */
  collapsed?: [string, boolean][];
  scroll?: { place: string; top: number };
}

const editor = acquireVsCodeApi<Preferences>();
let modelUri = '';

export const send = (message: FromPage): void => editor.postMessage(message);
export const sendFromImport = (message: FromImportPage): void => editor.postMessage(message);

/** Names the model that later actions are meant for. */
export function actOn(uri: string): void {
  modelUri = uri;
}

export const act = (action: ModelAction): void => send({ type: 'act', uri: modelUri, action });

export const preferences = (): Preferences => editor.getState() ?? {};

export function prefer(changes: Preferences): void {
  editor.setState({ ...preferences(), ...changes });
}
