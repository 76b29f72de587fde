import type { ChapterRequest } from '../export/chapters';
import type { ExportFormat } from '../export/formats';

/** What the editor asks of the export worker, which answers with an `ExportResult`. */
export interface ExportJob extends Pick<ChapterRequest, 'options' | 'choices'> {
  text: string;
  to: ExportFormat;
  item?: string;
}
