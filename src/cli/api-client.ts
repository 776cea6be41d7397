import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { text as readAll } from 'node:stream/consumers';
import { type Command, Option } from 'commander';
import { JSON_LINES_TYPE } from '../api/reply.js';
import { DaypackError, InputError, messageOf } from '../model/errors.js';
import { CHALLENGE_HEADER, PROOF_HEADER, proofOf, randomToken, readStoredToken } from '../server/token.js';
import { parseWithCommands } from './fixes.js';
import { readRunNote } from './run-note.js';

export const DEFAULT_PORT = 7420;
const JSON_TYPE = 'application/json';

export interface ApiFlags {
  readonly url: string;
  /** As given, or taken from the data folder once the agent has asked for it. */
  token?: string;
  readonly data?: string;
  readonly json?: boolean;
}

export type Params = Readonly<Record<string, string | number | boolean | undefined>>;

export interface ApiRequest {
  /** GET by default. */
  readonly method?: string;
  /** Already percent-encoded. */
  readonly path: string;
  readonly params?: Params;
  readonly headers?: Readonly<Record<string, string>>;
  /** An object is sent as JSON. A string is sent as it is, and needs a `content-type` header. */
  readonly body?: object | string;
  readonly signal?: AbortSignal;
}

interface Refusal {
  readonly status?: number;
  readonly message?: unknown;
}

export function tokenOption(description: string): Option {
  return new Option('--token <token>', description).env('DAYPACK_TOKEN');
}

export function defaultData(): string {
  return join(process.env.XDG_DATA_HOME || join(homedir(), '.local', 'share'), 'daypack');
}

export function dataOption(description: string): Option {
  return new Option('--data <dir>', description).default(defaultData());
}

/** Adds the flags of a command that talks to a running agent. */
export function withApi(command: Command): Command {
  const url = new Option('--url <url>', "the agent's address").env('DAYPACK_URL');
  return command
    .addOption(url.default(`http://127.0.0.1:${DEFAULT_PORT}`))
    .addOption(dataOption("the agent's data folder, where its token is"))
    .addOption(tokenOption("the agent's token, if its data folder is not at hand"))
    .hook('preAction', useNotedUrl);
}

/** `start` takes another port if the usual one is in use, and `--data` says which node is meant. */
async function useNotedUrl(command: Command): Promise<void> {
  if (command.getOptionValueSource('url') !== 'default') return;
  const note = await readRunNote(command.getOptionValue('data'));
  if (note && (note.command === 'start' || command.getOptionValueSource('data') === 'cli'))
    command.setOptionValue('url', note.url);
}

/** Gives the body of a 2xx reply as a stream, with no time limit. Any other reply is thrown as an error. */
export async function requestStream(flags: ApiFlags, request: ApiRequest): Promise<IncomingMessage> {
  const { method = 'GET', path, params, body, signal } = request;
  const target = apiUrl(flags, path, params);
  const challenge = randomToken();
  const headers = {
    [CHALLENGE_HEADER]: challenge,
    ...(typeof body === 'object' && { 'content-type': JSON_TYPE }),
    ...(flags.token && { authorization: `Bearer ${flags.token}` }),
    ...request.headers,
  };
  const send = target.protocol === 'https:' ? httpsRequest : httpRequest;
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    send(target, { method, headers, signal }, resolve)
      .on('error', reject)
      .end(typeof body === 'object' ? JSON.stringify(body) : body);
  }).catch(noAgentAt(flags));
  const { statusCode: status = 0 } = response;
  if (status >= 200 && status < 300) return response;
  const { remoteAddress, remotePort } = response.socket;
  const text = await readAll(response).catch(noAgentAt(flags));
  const stored = status === 401 && !flags.token && flags.data && (await readStoredToken(flags.data));
  // Anything may be listening at the address, so the stored token goes only to a server that proves to know it.
  if (stored && response.headers[PROOF_HEADER] === proofOf(stored, challenge, remoteAddress, remotePort)) {
    flags.token = stored;
    return requestStream(flags, request);
  }
  throw errorOf({ ...parseReply<Refusal>(text, flags), status }, flags);
}

export async function requestText(flags: ApiFlags, request: ApiRequest): Promise<string> {
  return readAll(await requestStream(flags, request)).catch(noAgentAt(flags));
}

export async function requestJson<T>(flags: ApiFlags, request: ApiRequest): Promise<T> {
  return parseReply(await requestText(flags, accepting(JSON_TYPE, request)), flags);
}

/** For a route that replies in lines of JSON. */
export async function* requestLines<Line>(flags: ApiFlags, request: ApiRequest): AsyncGenerator<Line> {
  const response = await requestStream(flags, accepting(JSON_LINES_TYPE, request));
  try {
    for await (const text of linesOf(response)) yield parseReply<Line>(text, flags);
  } catch (error) {
    throw error === response.errored ? stoppedEarly(flags) : error;
  }
}

/** For a route that reports progress before its result. */
export async function requestWithProgress<Result, Progress>(
  flags: ApiFlags,
  request: ApiRequest,
  onProgress: (progress: Progress) => void,
): Promise<Result> {
  type Line = { progress?: Progress; result?: Result; error?: string } & Refusal;
  for await (const line of requestLines<Line>(flags, request)) {
    if (line.error !== undefined) throw errorOf(line, flags);
    if ('result' in line) return line.result as Result;
    if (line.progress !== undefined) onProgress(line.progress);
  }
  throw stoppedEarly(flags);
}

/** A link that a browser can be started with. Other users can read its command line, so the token in it works once. */
export async function launchLink(flags: ApiFlags, link: URL): Promise<string> {
  const { token } = await requestJson<{ token: string }>(flags, { method: 'POST', path: '/ui/launch' });
  const url = new URL(link);
  url.searchParams.set('token', token);
  return url.href;
}

export function getText(flags: ApiFlags, path: string, params?: Params, accept = '*/*'): Promise<string> {
  return requestText(flags, accepting(accept, { path, params }));
}

export function getJson<T>(flags: ApiFlags, path: string, params?: Params): Promise<T> {
  return requestJson(flags, { path, params });
}

/** The address of a route of the agent that the flags name. */
export function apiUrl({ url }: ApiFlags, path: string, params: Params = {}): URL {
  const whole = url.includes('://') ? url : `http://${url}`;
  if (!/^https?:/i.test(whole) || !URL.canParse(whole)) {
    throw new InputError(
      `"${url}" is not an agent's address; give one such as http://127.0.0.1:${DEFAULT_PORT}`,
    );
  }
  const target = new URL(whole);
  target.pathname = target.pathname.replace(/\/$/, '') + path;
  for (const [name, value] of Object.entries(params))
    if (value !== undefined) target.searchParams.set(name, String(value));
  return target;
}

/** `readline` would read a thousand lines ahead of a slow reader, and one line here may be long. */
async function* linesOf(response: IncomingMessage): AsyncGenerator<string> {
  let unfinished = '';
  for await (const chunk of response.setEncoding('utf8') as AsyncIterable<string>) {
    const lines = chunk.split('\n');
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? '';
    yield* lines;
  }
  if (unfinished) yield unfinished;
}

function accepting(accept: string, request: ApiRequest): ApiRequest {
  return { ...request, headers: { accept, ...request.headers } };
}

function errorOf({ status, message }: Refusal, flags: ApiFlags): DaypackError {
  if (typeof message !== 'string') return notAnAgent(flags);
  if (status === 401)
    return new InputError(
      `${message}; give the agent's folder with --data, or its token with --token or DAYPACK_TOKEN`,
    );
  return status === 400 ? new InputError(message) : new DaypackError(message);
}

function parseReply<T>(text: string, flags: ApiFlags): T {
  try {
    return parseWithCommands(text) as T;
  } catch {
    throw notAnAgent(flags);
  }
}

function noAgentAt(flags: ApiFlags): (error: NodeJS.ErrnoException) => never {
  return (error) => {
    const { origin } = apiUrl(flags, '');
    throw new DaypackError(
      `no agent answers at ${origin} (${error.code ?? messageOf(error)}); start one with "daypack start" or "daypack agent", or give its --url`,
    );
  };
}

function stoppedEarly({ url }: ApiFlags): DaypackError {
  return new DaypackError(`the agent at ${url} stopped before it had finished; start it and try again`);
}

function notAnAgent({ url }: ApiFlags): DaypackError {
  return new DaypackError(`what answers at ${url} is not a Daypack agent; check --url`);
}
