import { fileRoute } from '../../files/http/file-headers.js';

/** The few things in which the page differs between a node, which serves it, and a phone, which runs the agent in it. */
export interface Platform {
  readonly kind: 'node' | 'phone';
  /** Calls one of the routes. */
  fetch(path: string, init: RequestInit): Promise<Response>;
  /** The address from which a picture, a player or a frame loads a file. */
  fileUrl(path: string): string;
  /** The address of a packed page. A node shows it in a tab of its own, and a phone in a frame. */
  pageUrl(url: string): string;
  /** Hands a file to another app. Without this, the page offers a download. */
  share?(file: File): Promise<void>;
  /** Runs `pack`, and runs it again if it was cut short. */
  keepPacking?<Report extends { readonly ready: boolean }>(pack: () => Promise<Report>): Promise<Report>;
}

export let platform: Platform = {
  kind: 'node',
  fetch: (path, init) => fetch(path, init),
  fileUrl: fileRoute,
  pageUrl: (url) => `/v1/pages/open?${new URLSearchParams({ url })}`,
};

export function setPlatform(chosen: Platform): void {
  platform = chosen;
}
