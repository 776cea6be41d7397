import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { createInterface } from 'node:readline';
import { text as readAll } from 'node:stream/consumers';
import { type Command, Option } from 'commander';
import { DaypackError, InputError, messageOf } from '../model/errors.js';

export const DEFAULT_PORT = 7420;
const JSON_TYPE = 'application/json';
const PROGRESS_TYPE = 'application/x-ndjson';

export interface ApiFlags {
  readonly url: string;
  readonly token?: string;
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

/** Adds the flags of a command that talks to a running agent. */
export function withApi(command: Command): Command {
  const url = new Option('--url <url>', "the agent's address").env('DAYPACK_URL');
  return command
    .addOption(url.default(`http://127.0.0.1:${DEFAULT_PORT}`))
    .addOption(tokenOption("the agent's token"));
}

/** Gives the body of a 2xx reply as a stream, with no time limit. Any other reply is thrown as an error. */
export async function requestStream(flags: ApiFlags, request: ApiRequest): Promise<IncomingMessage> {
  const { method = 'GET', path, params, body, signal } = request;
  const target = apiUrl(flags, path, params);
  const headers = {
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
  const text = await readAll(response).catch(noAgentAt(flags));
  throw errorOf({ ...parseReply<Refusal>(text, flags), status }, flags);
}

export async function requestText(flags: ApiFlags, request: ApiRequest): Promise<string> {
  return readAll(await requestStream(flags, request)).catch(noAgentAt(flags));
}

export async function requestJson<T>(flags: ApiFlags, request: ApiRequest): Promise<T> {
  return parseReply(await requestText(flags, accepting(JSON_TYPE, request)), flags);
}

/** For a route that reports progress as lines of JSON before its result. */
export async function requestWithProgress<Result, Progress>(
  flags: ApiFlags,
  request: ApiRequest,
  onProgress: (progress: Progress) => void,
): Promise<Result> {
  const response = await requestStream(flags, accepting(PROGRESS_TYPE, request));
  try {
    for await (const text of createInterface({ input: response })) {
      const line = parseReply<{ progress?: Progress; result?: Result; error?: string } & Refusal>(
        text,
        flags,
      );
      if (line.error !== undefined) throw errorOf(line, flags);
      if ('result' in line) return line.result as Result;
      if (line.progress !== undefined) onProgress(line.progress);
    }
  } catch (error) {
    if (error !== response.errored) throw error;
  }
  throw new DaypackError(`the agent at ${flags.url} stopped before it had finished; start it and try again`);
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

function accepting(accept: string, request: ApiRequest): ApiRequest {
  return { ...request, headers: { accept, ...request.headers } };
}

function errorOf({ status, message }: Refusal, flags: ApiFlags): DaypackError {
  if (typeof message !== 'string') return notAnAgent(flags);
  if (status === 401) return new InputError(`${message}; give the agent's with --token or DAYPACK_TOKEN`);
  return status === 400 ? new InputError(message) : new DaypackError(message);
}

function parseReply<T>(text: string, flags: ApiFlags): T {
  try {
    return JSON.parse(text) as T;
  } catch {
    throw notAnAgent(flags);
  }
}

function noAgentAt(flags: ApiFlags): (error: NodeJS.ErrnoException) => never {
  return (error) => {
    const { origin } = apiUrl(flags, '');
    throw new DaypackError(
      `no agent answers at ${origin} (${error.code ?? messageOf(error)}); start one with "daypack agent", or give its --url`,
    );
  };
}

function notAnAgent({ url }: ApiFlags): DaypackError {
  return new DaypackError(`what answers at ${url} is not a Daypack agent; check --url`);
}
