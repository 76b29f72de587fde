import * as vscode from 'vscode';
import type { ModelAction } from '../../core/protocol/from-page';
import { FIT_TAB } from '../../core/protocol/worker';
import type { Session } from '../models/session';
import { overlayFile } from './overlay';
import { revealSource } from './reveal-source';
import { saveFigure } from './save-figure';
import { applyRemedy, writeDraft } from './write-fit';
import { writeValues } from './write-values';

/** What an action needs of the panel that sent it. */
interface Sender {
  readonly tab: string;
  readonly spareColumn: vscode.ViewColumn;
  update(): void;
}

/** Does what the page asked of its model. Returns a promise where that takes a while. */
export function perform(action: ModelAction, session: Session, panel: Sender): Promise<void> | undefined {
  const { model, exploration } = session;
  const update = () => panel.update();
  switch (action.type) {
    case 'writeSliders': {
      const changes = model && exploration.changesFor(model);
      return writeValues(session, model, changes?.values ?? new Map(), changes?.factors).then(update);
    }
    case 'apply':
      return writeValues(session, session.resultOf(panel.tab).shown?.model, new Map(action.values)).then(update);
    case 'mend':
      return applyRemedy(session, panel.tab, action.title).then(update);
    case 'fitToData':
      return Promise.resolve(vscode.commands.executeCommand<undefined>('episweep.fitToData', session.document.uri));
    case 'writeFit':
      return writeDraft(session).then(update);
    case 'closeFitSetup':
      session.restart(FIT_TAB);
      break;
    case 'overlay':
      return overlayFile(session).then(update);
    case 'save':
      return saveFigure(session, action);
    case 'reveal': {
      const seen = action.inContent ? session.resultOf(panel.tab).shown?.model.text : session.text;
      return revealSource(session.document, seen ?? '', action, panel.spareColumn);
    }
    case 'export':
      return Promise.resolve(vscode.commands.executeCommand<undefined>('episweep.export'));
    case 'cancel':
      session.cancel();
      return undefined;
    case 'solve':
      session.forget(panel.tab);
      break;
    case 'set':
      if (model) exploration.set(model, action.name, action.value);
      break;
    case 'reset':
      exploration.reset(action.name === undefined ? undefined : [action.name]);
      break;
    case 'strategy':
      exploration.state.strategy = action.name;
      break;
    case 'optimise':
      exploration.state.optimise = action.on;
      break;
    case 'choose':
      exploration.setChoices(action.tab, { ...exploration.choicesFor(action.tab), [action.input]: action.value });
      break;
    case 'resetChoices':
      exploration.setChoices(action.tab, {});
      break;
    case 'pin':
      if (model) exploration.pin(model);
      break;
    case 'dropReference':
      exploration.dropReference(action.id);
  }
  update();
  return undefined;
}
