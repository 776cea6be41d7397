import { encodePath } from '../../content/http/file-headers.js';
import { request, requestWithProgress } from '../common/request.js';
import { pageUrlOf, type TodaySource } from './source.js';

/** The node that served this page. */
export const httpSource: TodaySource = {
  agenda: (forMs) => request('GET', `/today/agenda${forMs ? `?forMs=${forMs}` : ''}`),

  pack: (forMs, onProgress, signal) =>
    requestWithProgress(`/v1/pack?for=${Math.round(forMs / 1000)}s`, onProgress, signal),

  linkOf({ kind, need }) {
    if (kind === 'page') return `/v1/pages/open?${new URLSearchParams({ url: pageUrlOf(need) })}`;
    return kind === 'file' ? `/v1/files/${encodePath(need)}` : undefined;
  },

  read: (need) => request('POST', '/today/table', need),
};
