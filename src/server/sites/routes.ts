import * as z from 'zod';
import type { Call, Routes } from '../../api/call.js';
import { operation } from '../../api/operation.js';
import { json } from '../../api/reply.js';
import { parsePageUrl } from '../../formats/page-url.js';
import type { LiveNode } from '../../runtime/live-node.js';
import type { ServerOptions } from '../server.js';
import { SiteHost, sendToSite } from './site-host.js';

const params = { url: z.string().describe('The web address of the page.') };

/** What a node's server needs to show packed pages. With a token, only its holder can learn a site's address. */
export function sitesOf(
  { agent, network }: LiveNode,
  token?: string,
): { intercept: ServerOptions['intercept']; routes: Routes } {
  const { pages } = agent;
  const host = new SiteHost(pages, token ?? network.id);
  const linkTo = (url: string, call: Call): string => {
    // The port that the browser knows, which differs from the server's own behind a forward.
    const port = /:\d+$/.exec(call.header('host') ?? '')?.[0] ?? '';
    return host.linkTo(parsePageUrl(url) + new URL(url.trim()).hash, port);
  };
  return {
    intercept: host.answer,
    routes: {
      'GET /v1/pages/link': operation({
        id: 'pageLink',
        summary: 'Give the local address of a packed page, and fetch the page if it is not held',
        params,
        replies: {
          200: { description: 'An address under `.localhost`.', json: z.object({ url: z.string() }) },
        },
        async handle({ params: { url }, call }) {
          const address = parsePageUrl(url);
          if (!(await pages.lookup(address))) await pages.open(address, { signal: call.signal });
          return json({ url: linkTo(url, call) });
        },
      }),
      'GET /v1/pages/open': operation({
        id: 'openPage',
        summary: 'Send a browser to a packed page',
        params,
        replies: { 302: { description: 'To its address under `.localhost`.' } },
        handle: ({ params: { url }, call }) => sendToSite(linkTo(url, call), call.header('user-agent')),
      }),
    },
  };
}
