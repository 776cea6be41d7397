import { Hono } from 'hono';
import { InputError } from '../model/errors.js';
import { Call, type Routes } from './call.js';
import { HttpError, refusalOf } from './refusal.js';

/** `requireToken` throws unless the caller has the token. A phone calls its routes in place, and gives none. */
export type Router = (request: Request, requireToken?: () => void) => Promise<Response>;

export function routerOf(routes: Routes): Router {
  // Routes are matched on the path as it was sent, so that an encoded line break in a file's name is no special case.
  const app = new Hono<{ Bindings: { requireToken?: () => void } }>({
    getPath: (request) => new URL(request.url).pathname,
  });
  const methodsByPattern = new Map<string, string[]>();
  for (const [key, route] of Object.entries(routes)) {
    const [method = '', path = ''] = key.split(' ');
    const fixed = path.replace(/\{\w+\}$/, '');
    const pattern = fixed === path ? path : `${fixed}*`;
    methodsByPattern.set(pattern, [...(methodsByPattern.get(pattern) ?? []), method]);
    app.on(method, pattern, async ({ req, env }, next) => {
      // To hono, `/folder/*` matches `/folder` too.
      if (!req.path.startsWith(fixed)) return next();
      if (route.needsToken) env.requireToken?.();
      const call = new Call(req.raw, decodePath(req.path.slice(fixed.length)));
      return (await route(call)) ?? new Response(null, { status: 204 });
    });
  }
  for (const [pattern, methods] of methodsByPattern) {
    app.all(pattern, ({ req }) => {
      const wrong = new HttpError(405, 'wrong-method', `${req.path} takes ${methods.join(' or ')}`);
      const response = refusalOf(wrong, req.raw);
      response.headers.set('allow', methods.join(', '));
      return response;
    });
  }
  app.notFound(({ req }) =>
    refusalOf(new HttpError(404, 'not-found', `there is nothing at ${req.path}`), req.raw),
  );
  app.onError((error, { req }) => refusalOf(error, req.raw));
  return async (request, requireToken) => app.fetch(request, { requireToken });
}

function decodePath(encoded: string): string {
  try {
    return decodeURIComponent(encoded);
  } catch {
    throw new InputError('the path is not percent-encoded UTF-8; write a % in a name as %25');
  }
}
