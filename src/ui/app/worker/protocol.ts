// The agent runs in a tab, since a service worker has no WebRTC. So the worker relays requests for packed content
// to that tab, over one message port for each. The body is pulled chunk by chunk: not every browser can transfer
// a stream.

/** The folders under the app's scope that the agent answers for. */
export const FILES_FOLDER = 'files/';
export const SITES_FOLDER = 'sites/';

export interface RelayedRequest {
  readonly url: string;
  readonly method: string;
  readonly destination: string;
  readonly headers: [string, string][];
}

export type FromTab =
  | {
      readonly kind: 'head';
      readonly status: number;
      readonly headers: [string, string][];
      readonly hasBody: boolean;
    }
  /** `accepted` says that this tab runs the agent. The head may take as long as a download. */
  | { readonly kind: 'accepted' | 'end' | 'failed' }
  | { readonly kind: 'chunk'; readonly bytes: Uint8Array };

export type FromWorker = 'pull' | 'cancel';
