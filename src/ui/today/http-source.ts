import { request, requestWithProgress } from '../common/request.js';
import type { TodaySource } from './source.js';

/** The node that served this page. */
export const httpSource: TodaySource = {
  agenda: (forMs) => request('GET', `/today/agenda${forMs ? `?forMs=${forMs}` : ''}`),

  pack: (forMs, onProgress, signal) =>
    requestWithProgress(`/v1/pack?for=${Math.round(forMs / 1000)}s`, onProgress, signal),

  linkOf: ({ kind, need }) =>
    kind === 'file' ? `/v1/files/${need.split('/').map(encodeURIComponent).join('/')}` : undefined,

  read: (need) => request('POST', '/today/table', need),
};
