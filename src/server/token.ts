import { createHash, createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import { chmod, readFile } from 'node:fs/promises';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { join } from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import { HttpError } from '../api/refusal.js';
import { messageOf, StoreError } from '../model/errors.js';

export const MIN_TOKEN_CHARACTERS = 16;
export const CHALLENGE_HEADER = 'daypack-challenge';
export const PROOF_HEADER = 'daypack-proof';
const TOKEN_BYTES = 24;
const TOKEN_FILE = 'token';
const COOKIE_SECONDS = 30 * 24 * 60 * 60;
const OWNER_ONLY = 0o600;

export interface Tokens {
  /** Given one, every request must carry a token. */
  readonly token?: string | undefined;
  /** The token in the node's data folder. It opens all that `token` opens, and the routes that always need one. */
  readonly storedToken?: string | undefined;
  /** Each stands for a token once. They are for the command line of a browser, which other users can read. */
  readonly launchTokens?: Set<string> | undefined;
}

export function randomToken(): string {
  return randomBytes(TOKEN_BYTES).toString('base64url');
}

export function isToken(text: string): boolean {
  return text.length >= MIN_TOKEN_CHARACTERS && !/[^!-~]/.test(text);
}

/** The token in a data folder, if there is one that this user may read. */
export async function readStoredToken(data: string): Promise<string | undefined> {
  const text = (await readFile(join(data, TOKEN_FILE), 'utf8').catch(() => '')).trim();
  return isToken(text) ? text : undefined;
}

/** The token in a data folder, made if there is none. Undefined if it cannot be saved. */
export async function ensureStoredToken(
  data: string,
  onProblem: (problem: Error) => void,
): Promise<string | undefined> {
  const file = join(data, TOKEN_FILE);
  const stored = await readStoredToken(data);
  const token = stored ?? randomToken();
  try {
    await (stored ? chmod(file, OWNER_ONLY) : writeFileAtomic(file, `${token}\n`, { mode: OWNER_ONLY }));
  } catch (error) {
    onProblem(new StoreError(`cannot save ${file}: ${messageOf(error)}`));
    return stored;
  }
  return token;
}

/**
 * How a server shows that it knows a token without giving it away. The server's own address and port are part of the
 * proof, so a program on another port gains nothing by passing the challenge on to the real node.
 */
export function proofOf(token: string, challenge: string, address = '', port = 0): string {
  const server = `${address.replace(/^::ffff:/, '')} ${port}`;
  return createHmac('sha256', token).update(`${server} ${challenge}`).digest('base64url');
}

export type TokenGuard = (request: IncomingMessage, response: ServerResponse, url: URL) => void;

/** Programs send a token as a bearer. A browser brings it once in the link, and from then on in a cookie. */
export function tokenGuard({ token, storedToken, launchTokens }: Tokens): TokenGuard {
  const tokens = [token, storedToken].filter((each) => each !== undefined);
  return ({ headers, socket }, response, url) => {
    // Cookies ignore ports, so each server names its own.
    const cookieOf = (secret: string): string => `daypack${socket.localPort}=${encodeURIComponent(secret)}`;
    const inLink = url.searchParams.get('token');
    const isLaunch = inLink !== null && launchTokens?.delete(inLink);
    const linked = isLaunch ? (storedToken ?? token) : tokens.find((secret) => same(inLink, secret));
    if (linked) {
      // The stored token outlasts the server, so a bookmark may outlast the browser's session too.
      const age = linked === storedToken ? `; Max-Age=${COOKIE_SECONDS}` : '';
      response.setHeader('set-cookie', `${cookieOf(linked)}; HttpOnly; SameSite=Strict; Path=/${age}`);
      return;
    }
    const bearer = headers.authorization?.replace(/^bearer +/i, '');
    const cookies = headers.cookie?.split(/;\s*/) ?? [];
    const isCarried = (secret: string): boolean =>
      same(bearer, secret) || cookies.some((cookie) => same(cookie, cookieOf(secret)));
    if (tokens.some(isCarried)) return;
    const challenge = headers[CHALLENGE_HEADER];
    if (storedToken && typeof challenge === 'string')
      response.setHeader(
        PROOF_HEADER,
        proofOf(storedToken, challenge, socket.localAddress, socket.localPort),
      );
    response.setHeader('www-authenticate', 'Bearer');
    throw new HttpError(401, 'unauthorized', 'the token is missing or wrong');
  };
}

function same(given: string | null | undefined, secret: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return typeof given === 'string' && timingSafeEqual(digest(given), digest(secret));
}
