import { onTestFinished } from 'vitest';
import { startNode } from '../../src/node/start-node.js';
import { apiRoutes } from '../../src/server/routes.js';
import { startServer } from '../../src/server/server.js';
import { sitesOf } from '../../src/server/sites/routes.js';
import { daypack, scratch } from '../support/cli.js';

/** A node in this process, with the server that `daypack agent` gives it. */
export async function servedNode(options) {
  const node = await startNode({ ...options, onProblem: () => {} });
  onTestFinished(node.stop);
  const { routes, ...sites } = sitesOf(node);
  const { url, close } = await startServer({ port: 0, routes: { ...apiRoutes(node), ...routes }, ...sites });
  node.defer(close);
  const get = async (path) => (await fetch(url + path)).json();
  return {
    ...node,
    url,
    get,
    run: (...words) => daypack([...words, '--url', url]),
    linkTo: async (page) => (await get(`/v1/pages/link?${new URLSearchParams({ url: page })}`)).url,
  };
}

export function pair(home, laptop) {
  return laptop.network.pairing.join(home.network.pairing.invite().invite);
}

/** A gateway to the sites, and a laptop that is paired with it. `restart` gives both anew, with what they have stored. */
export async function gatewayAndLaptop(sites, folders = [scratch(), scratch()]) {
  const gateway = await servedNode({ data: folders[0], gateway: sites.map(({ origin }) => origin) });
  const laptop = await servedNode({ data: folders[1] });
  await pair(gateway, laptop);
  const restart = async () => {
    await Promise.all([gateway.stop(), laptop.stop()]);
    return gatewayAndLaptop(sites, folders);
  };
  return { gateway, laptop, restart };
}
