// A script is never run, so these patterns see only what it spells out.
import type { OnReference } from './references.js';

const STATIC_IMPORT =
  /(?:^|[;}\n])[ \t]{0,80}(?:import|export)\b(?:[\w$*{},\s]{0,2000}?\bfrom)?\s{0,9}["']((?:\.{0,2}\/|https?:)[^"'\s]{1,999})["']/g;
const DYNAMIC_IMPORT = /\bimport\(\s{0,9}["']((?:\.{0,2}\/|https?:)[^"'\s]{1,999})["']\s{0,9}\)/g;
const MAKES_REQUESTS =
  /\bfetch\s?\(|\b(XMLHttpRequest|WebSocket|EventSource|axios)\b|\$\.(ajax|get|getJSON|post)\(/;
const SPELT_REQUEST =
  /(?:\bfetch|\baxios(?:\.get)?|\$\.(?:ajax|get|getJSON)|\bEventSource|\.open)\(\s{0,9}(?:["']GET["'],\s{0,9})?["'`]([^"'`\s]{1,999})["'`](?!,\s*\{\s*method:\s*["']P)/gi;

export interface ScriptFindings {
  readonly makesRequests: boolean;
  /** The addresses, or the starts of addresses, that it asks for by name. */
  readonly requests: readonly string[];
}

export function scanScript(script: string, found: OnReference): ScriptFindings {
  for (const pattern of [STATIC_IMPORT, DYNAMIC_IMPORT])
    for (const [, address = ''] of script.matchAll(pattern)) found(address, 'script');
  if (!MAKES_REQUESTS.test(script)) return { makesRequests: false, requests: [] };
  const calls = [...script.matchAll(SPELT_REQUEST)].filter(
    // `window.open("…")` and a POST load nothing into the page.
    ([call]) => !call.startsWith('.open') || /^\.open\(\s*["']GET["'],/i.test(call),
  );
  return { makesRequests: true, requests: calls.map(([, address = '']) => address) };
}
