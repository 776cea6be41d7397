import { redirect, reply, streamOf } from '../../api/reply.js';
import { messageOf } from '../../model/errors.js';
import type { Pages } from '../../web/pages/types.js';
import { type ToLocalUrl, urlAsPath, urlOfPath } from '../../web/sites/addresses.js';
import { noticePage } from '../../web/sites/notices.js';
import {
  isDocument,
  noticeReply,
  notPacked,
  redirectTo,
  replyFromPages,
  type SiteReply,
} from '../../web/sites/site-reply.js';
import { SiteNames } from './site-names.js';

const SITE_HOST = /^([a-z\d-]+)\.localhost(:\d+)?$/;
/** Under a site's own origin: the way to another site's page, and the other hosts' files that its pages load. */
const LEAVING = '/.daypack/go/';
const FOREIGN = '/.daypack/at/';
/** Other browsers name Safari too, but no `Version`. */
const SAFARI = /\bVersion\/[\d.]+ Safari\//;
const REFUSED: SiteReply = { status: 403, headers: {} };

/** A page may run its scripts, but load nothing from outside its own origin: not the API, another site or the web. */
function confiningHeaders(port: string): Record<string, string> {
  const sites = `http://*.localhost${port}`;
  const policy = [
    "default-src 'self' data: blob: 'unsafe-inline' 'unsafe-eval'",
    ...['frame-src', 'object-src'].map((name) => `${name} 'self' data: blob: ${sites}`),
    ...['frame-ancestors', 'form-action'].map((name) => `${name} 'self' ${sites}`),
  ];
  return {
    'cache-control': 'no-store',
    'content-security-policy': policy.join('; '),
    'cross-origin-opener-policy': 'same-origin',
    'cross-origin-resource-policy': 'same-origin',
    'origin-agent-cluster': '?1',
    'referrer-policy': 'same-origin',
    'x-dns-prefetch-control': 'off',
  };
}

/** Sends a browser to a site's address. Safari may fail there with no word of why, so it is told first. */
export function sendToSite(link: string, userAgent = ''): Response {
  if (!SAFARI.test(userAgent)) return redirect(link);
  const page = noticePage({
    title: 'This page may need another browser',
    paragraphs: [
      'Daypack shows each packed site at an address that ends in ".localhost", and older versions of Safari cannot find such addresses.',
      'If Safari says that it cannot find the server, copy the link below into Chrome, Edge or Firefox.',
    ],
    links: [{ text: link, href: link }],
  });
  const policy = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'";
  return reply('text/html', page, { headers: { 'content-security-policy': policy } });
}

/** Serves each packed site on an origin of its own under `.localhost`, which browsers resolve to this machine. */
export class SiteHost {
  private readonly names: SiteNames;

  constructor(
    private readonly pages: Pages,
    secret: string,
  ) {
    this.names = new SiteNames(secret);
  }

  /** `port` is empty, or a colon and the server's port. */
  linkTo(url: string, port: string): string {
    const { origin, href } = new URL(url);
    return `http://${this.names.nameOf(origin)}.localhost${port}${href.slice(origin.length)}`;
  }

  /** Answers a request for a site. Undefined if it is for another host, which is then the server's to guard. */
  readonly answer = (request: Request): Promise<Response> | undefined => {
    const [, name, port = ''] = SITE_HOST.exec(request.headers.get('host')?.toLowerCase() ?? '') ?? [];
    if (name === undefined) return undefined;
    return this.reply(request, name, port)
      .catch((error: unknown) =>
        noticeReply(500, { title: 'This page cannot be shown', paragraphs: [messageOf(error)] }),
      )
      .then(({ status, headers, body }) => {
        const content = typeof body === 'object' ? streamOf(body) : body;
        return new Response(request.method === 'HEAD' ? null : content, {
          status,
          headers: { ...headers, ...confiningHeaders(port) },
        });
      });
  };

  private async reply(request: Request, name: string, port: string): Promise<SiteReply> {
    const { method, signal } = request;
    const path = request.url.replace(/^\w+:\/\/[^/]*/, '');
    const headerOf = (header: string): string | undefined => request.headers.get(header) ?? undefined;
    const site = await this.originNamed(name);
    if (site === undefined) {
      return noticeReply(404, {
        title: 'No packed site is here',
        paragraphs: ['Open the page from Today, or with "daypack open URL".'],
      });
    }
    // A client that is no browser says nothing of why it asks, and counts as the owner's navigation.
    const destination = headerOf('sec-fetch-dest') ?? 'document';
    const from = headerOf('sec-fetch-site') ?? 'none';
    const isByOwner = destination === 'document' && (from === 'none' || headerOf('sec-fetch-user') === '?1');
    // A site's service worker would go on answering with its own copies, and no age.
    if (destination === 'serviceworker') return REFUSED;
    if (!isDocument(destination) && from !== 'same-origin') return REFUSED;

    const here = `http://${name}.localhost${port}`;
    const toLocalUrl: ToLocalUrl = (url, use) =>
      url.startsWith(`${site}/`)
        ? here + url.slice(site.length)
        : here + (use === 'resource' ? FOREIGN : LEAVING) + urlAsPath(url);
    const folder = [LEAVING, FOREIGN].find((each) => path.startsWith(each));
    const url = folder ? urlOfPath(path.slice(folder.length)) : new URL(site + path).href;
    if (url === undefined) return { status: 404, headers: {} };
    if (folder && isDocument(destination)) {
      // Another site's document never runs in this origin, and is framed only by a page that was packed with it.
      const mayLeave = destination === 'document' || (await this.pages.lookup(url, { site }));
      return mayLeave ? redirectTo(this.linkTo(url, port)) : notPacked({ url, toLocalUrl });
    }
    // As on the web, a page may show or run another host's file, but its scripts may not read one.
    if (folder && destination === 'empty') return REFUSED;
    const common = { url, method, destination, isByOwner, headerOf, toLocalUrl, now: Date.now(), signal };
    return replyFromPages(this.pages, folder ? { ...common, site } : common);
  }

  private async originNamed(name: string): Promise<string | undefined> {
    // After a restart, a bookmark comes before any link has been made.
    if (this.names.originOf(name) === undefined)
      for (const { url } of await this.pages.list()) this.linkTo(url, '');
    return this.names.originOf(name);
  }
}
