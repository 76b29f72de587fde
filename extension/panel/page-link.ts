import { pack } from '../../core/protocol/packing';
import type { PanelState, Progress, ToPage } from '../../core/protocol/to-page';
import type { ViewContent } from '../../core/report/view';

/** Most jobs end within this time. Announcing them would only make their result wait in line behind the announcement. */
const QUICK_JOB_MS = 150;

const placeOf = ({ tab, model }: PanelState): string => `${tab} ${model?.uri ?? ''}`;

/** Speaks to one page for as long as it lives, and knows what it holds. */
export class PageLink {
  /** Of the last change of sliders that the page has asked for. */
  sequence = 0;
  private held?: { place: string; content: ViewContent | null };
  private announcement?: { timer: NodeJS.Timeout; state: PanelState };

  constructor(private readonly post: (text: string) => void) {}

  show(state: PanelState, content: ViewContent | null): void {
    const onlyAnnounces =
      state.model?.status === 'working' && content === this.held?.content && placeOf(state) === this.held.place;
    if (!onlyAnnounces) {
      this.showNow(state, content);
      return;
    }
    const announce = () => {
      if (this.announcement) this.showNow(this.announcement.state, content);
    };
    this.announcement = { state, timer: this.announcement?.timer ?? setTimeout(announce, QUICK_JOB_MS) };
  }

  showProgress(progress: Progress): void {
    this.send({ type: 'progress', progress });
  }

  dispose(): void {
    clearTimeout(this.announcement?.timer);
  }

  private showNow(state: PanelState, content: ViewContent | null): void {
    clearTimeout(this.announcement?.timer);
    this.announcement = undefined;
    this.send({ type: 'state', state, content: content === this.held?.content ? undefined : content });
    this.held = { place: placeOf(state), content };
  }

  private send(message: ToPage): void {
    this.post(pack(message));
  }
}
