import { type Command, Option } from 'commander';
import { DaypackError, InputError, messageOf } from '../model/errors.js';

export const DEFAULT_PORT = 7420;

export interface ApiFlags {
  readonly url: string;
  readonly token?: string;
  readonly json?: boolean;
}

export type Params = Readonly<Record<string, string | number | boolean | undefined>>;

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

export async function getText(
  { url, token }: ApiFlags,
  path: string,
  params: Params = {},
  accept = '*/*',
): Promise<string> {
  const target = addressOf(url, path, params);
  const headers = { accept, ...(token ? { authorization: `Bearer ${token}` } : {}) };
  let response: Response;
  let text: string;
  try {
    response = await fetch(target, { headers, redirect: 'error' });
    text = await response.text();
  } catch (error) {
    const cause = (error as { cause?: NodeJS.ErrnoException }).cause;
    const why = cause?.code ?? messageOf(cause ?? error);
    throw new DaypackError(
      `no agent answers at ${target.origin} (${why}); start one with "daypack agent", or give its --url`,
    );
  }
  if (response.ok) return text;
  const { message } = parseReply<{ message?: unknown }>(text, url);
  if (typeof message !== 'string') throw notAnAgent(url);
  if (response.status === 401)
    throw new InputError(`${message}; give the agent's with --token or DAYPACK_TOKEN`);
  throw response.status === 400 ? new InputError(message) : new DaypackError(message);
}

export async function getJson<T>(flags: ApiFlags, path: string, params?: Params): Promise<T> {
  return parseReply(await getText(flags, path, params, 'application/json'), flags.url);
}

function addressOf(url: string, path: string, params: Params): URL {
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

function parseReply<T>(text: string, url: string): T {
  try {
    return JSON.parse(text) as T;
  } catch {
    throw notAnAgent(url);
  }
}

function notAnAgent(url: string): DaypackError {
  return new DaypackError(`what answers at ${url} is not a Daypack agent; check --url`);
}
