// eslint-disable-next-line @typescript-eslint/triple-slash-reference -- core.d.ts is built without tsconfig's `include`.
/// <reference path="./templates.d.ts" />

/**
 * script.py, script.m and script.R are whole scripts but for the model, which takes the place of the comment `@model`.
 * Other comments mark what only some scripts need:
 *
 *   `@if need` ... `@end`   keeps the lines between them only where the need is there; `!need`, where it is not
 *   `@need`, after code     does the same for that line
 *   `@note`                 is left out of every script
 *
 * A need is `optimise`, `constraints`, `arrays`, `events`, `delays`, or a function that the model's formulas call.
 */
export function fillTemplate(template: string, model: string, isNeeded: (need: string) => boolean): string {
  const holds = (need: string) => (need.startsWith('!') ? !isNeeded(need.slice(1)) : isNeeded(need));
  const open: boolean[] = [];
  // Git may check a template out with Windows line endings.
  const lines = template.split(/\r?\n/).flatMap((line) => {
    const [, code = line, mark = '', need = ''] = /^(.*?) *[#%] @(!?\w+) ?(.*)$/.exec(line) ?? [];
    if (mark === 'if') open.push(holds(need));
    if (mark === 'end') open.pop();
    if (mark === 'model') return model;
    return open.includes(false) || (mark && !(code && holds(mark))) ? [] : code;
  });
  return lines.join('\n');
}

/** Without the parts for events or delays, which hold no other marks. Their names are then free for the model. */
export const withoutParts = (template: string, isNeeded: (need: string) => boolean): string =>
  template.replace(/@if (events|delays)\b[^]*?@end/g, (part, need: string) => (isNeeded(need) ? part : ''));
