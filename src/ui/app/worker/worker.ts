import {
  FILES_FOLDER,
  type FromTab,
  type FromWorker,
  type RelayedRequest,
  SITES_FOLDER,
} from './protocol.js';

declare const self: ServiceWorkerGlobalScope;
/** Set by the build: the app's files, and a hash of them all. */
declare const SHELL: { readonly files: string[]; readonly version: string };

const ACCEPT_TIMEOUT_MS = 10_000;
const { scope } = self.registration;
// One host may serve several apps.
const CACHE_PREFIX = `daypack-shell ${scope} `;
const CACHE = CACHE_PREFIX + SHELL.version;

self.addEventListener('install', (event) => {
  const requests = SHELL.files.map((file) => new Request(file, { cache: 'no-cache' }));
  event.waitUntil(
    caches
      .open(CACHE)
      .then((cache) => cache.addAll(requests))
      .then(() => self.skipWaiting()),
  );
});

self.addEventListener('activate', (event) => event.waitUntil(activate()));

// A tab that was loaded by a forced reload has no worker until one claims it.
self.addEventListener('message', (event) => event.waitUntil(self.clients.claim()));

self.addEventListener('fetch', (event) => {
  const { request } = event;
  if ([FILES_FOLDER, SITES_FOLDER].some((folder) => request.url.startsWith(scope + folder)))
    event.respondWith(relay(request));
  else if (request.url.startsWith(scope)) event.respondWith(fromShell(request));
});

async function activate(): Promise<void> {
  for (const name of await caches.keys())
    if (name.startsWith(CACHE_PREFIX) && name !== CACHE) await caches.delete(name);
  await self.clients.claim();
}

async function fromShell(request: Request): Promise<Response> {
  // Many hosts redirect index.html to its folder, so only the folder is cached.
  const url = request.url.replace(/[?#].*/, '').replace(/index\.html$/, '');
  return (await caches.match(url, { cacheName: CACHE, ignoreVary: true })) ?? fetch(request);
}

async function relay({ url, method, destination, headers }: Request): Promise<Response> {
  const asked: RelayedRequest = { url, method, destination, headers: [...headers] };
  const tabs = await self.clients.matchAll({ includeUncontrolled: true });
  const tab = await Promise.any(tabs.map((each) => offer(each, asked))).catch(() => undefined);
  const head = await tab?.next();
  if (!tab || head?.kind !== 'head') {
    const text = tab ? 'This could not be opened.' : 'Open the Daypack app, and then reload this.';
    return new Response(text, { status: 503, headers: { 'content-type': 'text/plain' } });
  }
  const body = new ReadableStream<Uint8Array>({
    async pull(controller) {
      tab.send('pull');
      const message = await tab.next();
      if (message.kind === 'chunk') controller.enqueue(message.bytes);
      else if (message.kind === 'end') controller.close();
      else controller.error(new Error('the rest could not be read'));
    },
    cancel: () => tab.send('cancel'),
  });
  return new Response(head.hasBody ? body : null, head);
}

interface Tab {
  send(message: FromWorker): void;
  next(): Promise<FromTab>;
}

/** Rejects unless the tab accepts in time. */
async function offer(client: Client, asked: RelayedRequest): Promise<Tab> {
  const { port1, port2 } = new MessageChannel();
  const messages = new ReadableStream<FromTab>({
    start(controller) {
      port1.onmessage = ({ data }) => controller.enqueue(data);
    },
  }).getReader();
  const next = async (): Promise<FromTab> => (await messages.read()).value as FromTab;
  client.postMessage(asked, [port2]);
  await Promise.race([next(), new Promise((_, reject) => setTimeout(reject, ACCEPT_TIMEOUT_MS))]);
  return { next, send: (message) => port1.postMessage(message) };
}
