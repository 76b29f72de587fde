import type { Block } from '../../core/report/block';
import type { ViewInput } from '../../core/report/view';
import type { Choose } from '../fields';

export interface BlockContext {
  inputs: readonly ViewInput[];
  choose: Choose;
}

/** The element that shows one block, and is updated in place when the block's numbers change. */
export interface Widget<Shown extends Block = Block> {
  readonly element: HTMLElement;
  update(block: Shown, context: BlockContext): void;
  dispose?(): void;
}
