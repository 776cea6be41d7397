import type { Cancel } from '../../util/clock.js';
import type { FromTab, FromWorker, RelayedRequest } from './worker/protocol.js';

type Responder = (request: RelayedRequest, signal: AbortSignal) => Promise<Response>;

/** Resolves once the app would load with no network. */
export async function installWorker(): Promise<void> {
  const { serviceWorker } = navigator;
  if (!serviceWorker.controller) {
    const controlled = new Promise((resolve) => serviceWorker.addEventListener('controllerchange', resolve));
    const { installing, active } = await serviceWorker.register('worker.js');
    active?.postMessage('claim');
    const failed = new Promise((_, reject) =>
      installing?.addEventListener('statechange', () => {
        if (installing.state === 'redundant') reject(new Error('its files could not be stored'));
      }),
    );
    await Promise.race([controlled, failed]);
  }
}

/** Answers what the service worker relays, until cancelled. */
export function answerWorker(respond: Responder): Cancel {
  const { serviceWorker } = navigator;
  serviceWorker.onmessage = ({ data, ports: [port] }) => port && void answer(data, port, respond);
  return () => {
    serviceWorker.onmessage = null;
  };
}

async function answer(request: RelayedRequest, port: MessagePort, respond: Responder): Promise<void> {
  const send = (message: FromTab): void => port.postMessage(message);
  const cancelled = new AbortController();
  send({ kind: 'accepted' });
  try {
    const { status, headers, body } = await respond(request, cancelled.signal);
    const reader = body?.getReader();
    port.onmessage = async ({ data }: MessageEvent<FromWorker>) => {
      try {
        if (data === 'cancel') {
          cancelled.abort();
          await reader?.cancel();
        }
        const bytes = (await reader?.read())?.value;
        // A view would be sent with the whole buffer that it looks into.
        if (bytes) return send({ kind: 'chunk', bytes: bytes.slice() });
        send({ kind: 'end' });
      } catch {
        send({ kind: 'failed' });
      }
      port.close();
    };
    send({ kind: 'head', status, headers: [...headers], hasBody: body !== null });
  } catch {
    send({ kind: 'failed' });
  }
}
