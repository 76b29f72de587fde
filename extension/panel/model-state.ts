import { canOptimise } from '../../core/model/size';
import type { Diagnostic } from '../../core/diagnostics/diagnostic';
import { describeRemedy } from '../../core/language/fit-edits';
import type { ModelState, Notice } from '../../core/protocol/to-page';
import { fileNameOf, stemOf } from '../models/documents';
import { remarksOf } from '../models/endings';
import type { Session } from '../models/session';
import { slidersOf } from '../models/sliders';

const MOST_NOTICES = 20;

/** What the page shows around one tab's content. */
export function modelStateOf(session: Session, tab: string): ModelState {
  const { document, model, exploration } = session;
  const options = model ? exploration.optionsFor(model) : {};
  const isEdited = !document.isClosed && document.getText() !== session.text;
  return {
    uri: document.uri.toString(),
    title: model?.name ?? stemOf(document.uri),
    fileName: fileNameOf(document.uri),
    hasControls: model !== undefined && canOptimise(model),
    hasFit: model?.fit !== undefined,
    optimise: exploration.state.optimise,
    strategies: model?.strategies.map(({ name, description }) => ({ name, description })) ?? [],
    strategy: options.strategy,
    sliders: model ? slidersOf(model, options, exploration.changesFor(model).factors) : [],
    references: exploration.state.references.map(({ id, label }) => ({ id, label })),
    file: session.isDeleted ? 'deleted' : isEdited ? 'edited' : 'same',
    hasChoices: session.errors.length === 0 && Object.keys(exploration.choicesFor(tab)).length > 0,
    ...statusOf(session, tab),
  };
}

function statusOf(session: Session, tab: string): Pick<ModelState, 'status' | 'notices'> {
  if (session.errors.length > 0) return { status: 'failed', notices: noticesOf(session.errors) };
  const { ending, shown } = session.resultOf(tab);
  // Keeping the notices spares the page a jump at each move of a slider.
  if (!ending) return { status: 'working', notices: noticesOf(shown?.content.diagnostics ?? []) };
  switch (ending.type) {
    case 'cancelled':
      return { status: 'cancelled', notices: [] };
    case 'faulted':
      return { status: 'failed', notices: [{ severity: 'error', message: `The solver stopped: ${ending.message}` }] };
    default:
      return { status: ending.type === 'done' ? 'ready' : 'failed', notices: noticesOf(remarksOf(ending)) };
  }
}

function noticesOf(diagnostics: readonly Diagnostic[]): Notice[] {
  const distinct = [...new Map(diagnostics.map((each) => [`${each.line} ${each.message}`, each])).values()];
  const notices = distinct.slice(0, MOST_NOTICES).map(({ severity, message, code, line, range, remedy }) => ({
    severity,
    message,
    place: code === 'usage' ? undefined : { line, range },
    fixes: remedy?.map(describeRemedy),
  }));
  const more = distinct.length - notices.length;
  return more > 0 ? [...notices, { severity: 'info', message: `${more} more are listed in Problems.` }] : notices;
}
