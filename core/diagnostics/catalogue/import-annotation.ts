/** About the annotation that Episweep's own export writes into SBML. */
import { quotedList } from '../../text/list';
import { warning } from '../diagnostic';

const MOST_LISTED = 10;

export const annotationProblems = {
  unreadable: () =>
    warning('stale-annotation', "Episweep's annotation cannot be read, so only the SBML's own model is imported."),
  changed: () =>
    warning(
      'stale-annotation',
      "The file has changed since Episweep wrote it. The dynamics are the SBML's. Check that the marks, the controls and the objective, which come from the annotation, still suit them.",
    ),
  leftOut: (parts: readonly string[]) => {
    const more = parts.length > MOST_LISTED ? `, with ${parts.length - MOST_LISTED} more` : '';
    return warning(
      'stale-annotation',
      `These parts of Episweep's annotation do not fit the model and are left out: ${quotedList(parts.slice(0, MOST_LISTED))}${more}.`,
    );
  },
};
