// A script is never run, so only what it spells out is seen. A lexer finds its imports, and patterns find the rest.
// The build without WebAssembly is used, since the phone app's security policy allows none.
import { type ImportSpecifier, parse } from 'es-module-lexer/minimal/js';

/** A `file` is any string that looks like the name of a static file. The script may never ask for it. */
export type ScriptUse = 'import' | 'worker' | 'importScripts' | 'navigation' | 'file';

/** An address in a script. Its span is the inside of its quotes. */
export interface ScriptAddress {
  readonly url: string;
  readonly use: ScriptUse;
  readonly start: number;
  readonly end: number;
}

export interface ScriptFindings {
  readonly addresses: readonly ScriptAddress[];
  /** The addresses, or the starts of addresses, of the data that it asks for by name. */
  readonly requests: readonly string[];
  /** Whether it loads data or code from an address that it works out as it runs. */
  readonly hasHiddenRequests: boolean;
  /** Whether it sends the browser to another address, and whether that is the first thing that it does. */
  readonly navigates: 'never' | 'maybe' | 'at-once';
}

const IMPORT_META = -2;
const MAX_FILES = 500;
/** A string with nothing filled in. It is a piece of the patterns below, in each of which it is the only group. */
const STRING = /["'`]([^"'`\s\\${}<>]{1,999})["'`]/.source;
const NAVIGATES = /\blocation(?:(?:\.href)?\s{0,9}=(?!=)|\.(?:replace|assign)\()\s{0,9}/.source;
const NAVIGATION = new RegExp(
  String.raw`${NAVIGATES}${STRING}(?!\s{0,9}\+(?!\s{0,9}(?:window\.)?location\.(?:hash|search)))`,
  'g',
);
const NAVIGATES_AT_ONCE = new RegExp(String.raw`^\s*(?:\w+\.)*${NAVIGATES}`);
const MAY_NAVIGATE = new RegExp(String.raw`${NAVIGATES}|\.submit\(\)`);
const WORKER = new RegExp(String.raw`\bnew (?:Shared)?Worker\(\s{0,9}${STRING}\s{0,9}[,)]`, 'g');
const IMPORT_SCRIPTS = /\bimportScripts\([^()+]{1,4000}\)/g;
const FILE =
  /["'`]([\w@~%:./-]{0,300}[\w-]\.(?:m?js|css|json|wasm|png|jpe?g|gif|webp|avif|svg|woff2?|ttf)(?:\?[\w.=&-]{0,99}\w)?)["'`]/g;
/** With no folder, a name such as "Node.js" counts only where an address is expected. */
const BEFORE_ADDRESS = /(?:(?:src|href)\s*[=:]|\b(?:URL|fetch)\()\s*["'`]$/;
const SPELT_REQUEST =
  /(?:(?:\bfetch|\baxios(?:\.get)?|\$\.(?:ajax|get|getJSON)|\bEventSource)\(|\.open\(\s{0,9}["'`]GET["'`],)\s{0,9}["'`]([^"'`\s$]{1,999})(?:\$\{|["'`](?!,\s*\{\s*method:\s*["'`]P))/gi;
const HIDDEN_REQUESTS = [
  // Vite puts `fetch(link.href, …)` in every build, for modules that the page has already named.
  /\bfetch\s?\((?!\s*["'`][^"'`$]{0,999}["'`]\s*[,)]|\w+\.href,)/,
  /\bnew WebSocket\b/,
  /\bnew (?:Shared)?Worker\((?!\s*(?:["'`]|new URL\())/,
  // This is how webpack and RequireJS load the rest of an app.
  /createElement\(["'`]script["'`]\)[\s\S]{0,1500}?\.src\s*=\s*(?:[\w(]|["'`](?:https?:)?\/\/)/,
];
const REQUEST_LIBRARY = /\b(?:XMLHttpRequest|EventSource|axios)\b|\$\.(?:ajax|get|getJSON|post)\(/;

export function scanScript(script: string): ScriptFindings {
  const imports = importsOf(script);
  const requests = Array.from(script.matchAll(SPELT_REQUEST), ([, address = '']) => address);
  return {
    addresses: addressesOf(script, imports ?? []),
    requests,
    hasHiddenRequests:
      (imports?.some(({ n, d }) => n === undefined && d !== IMPORT_META) ?? true) ||
      HIDDEN_REQUESTS.some((pattern) => pattern.test(script)) ||
      (requests.length === 0 && REQUEST_LIBRARY.test(script)),
    navigates: NAVIGATES_AT_ONCE.test(script) ? 'at-once' : MAY_NAVIGATE.test(script) ? 'maybe' : 'never',
  };
}

/** No two of them overlap. */
export function urlsInScript(script: string): ScriptAddress[] {
  return addressesOf(script, importsOf(script) ?? []);
}

/** Undefined if the lexer cannot read the script. */
function importsOf(script: string): readonly ImportSpecifier[] | undefined {
  try {
    return /\b(?:import|export)\b/.test(script) ? parse(script)[0] : [];
  } catch {
    return undefined;
  }
}

function addressesOf(script: string, imports: readonly ImportSpecifier[]): ScriptAddress[] {
  const byStart = new Map<number, ScriptAddress>();
  const add = (address: ScriptAddress): void => void byStart.set(address.start, address);
  const stringsIn = (text: string, pattern: RegExp, use: ScriptUse, offset = 0): ScriptAddress[] =>
    Array.from(text.matchAll(pattern), ({ 0: whole, 1: url = '', index }) => {
      const start = offset + index + whole.search(/["'`]/) + 1;
      return { url, use, start, end: start + url.length };
    });
  // The guesses come first, so that a surer reading of the same string replaces them.
  stringsIn(script, FILE, 'file')
    .filter(
      ({ url, start }) =>
        url.includes('/') || BEFORE_ADDRESS.test(script.slice(Math.max(0, start - 12), start)),
    )
    .slice(0, MAX_FILES)
    .forEach(add);
  stringsIn(script, NAVIGATION, 'navigation').forEach(add);
  stringsIn(script, WORKER, 'worker').forEach(add);
  for (const { 0: call, index } of script.matchAll(IMPORT_SCRIPTS))
    stringsIn(call, new RegExp(STRING, 'g'), 'importScripts', index).forEach(add);
  for (const { n: url, s, e, d } of imports) {
    // The lexer's span of a dynamic import includes the quotes.
    const quote = d >= 0 ? 1 : 0;
    if (url !== undefined) add({ url, use: 'import', start: s + quote, end: e - quote });
  }
  return [...byStart.values()];
}
