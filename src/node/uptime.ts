import { readFileSync } from 'node:fs';
import { hostname, uptime } from 'node:os';
import type { Uptime } from '../runtime/clock-checkpoint.js';
import { SECOND_MS } from '../util/clock.js';

/** The system's uptime counts sleep, and nobody can set it. */
export function readUptime(): Uptime {
  return { boot: `${hostname()} ${linuxBootId()}`, ms: uptime() * SECOND_MS };
}

function linuxBootId(): string {
  try {
    return readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();
  } catch {
    return '';
  }
}
