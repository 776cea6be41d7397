import { renderUnicodeCompact } from 'uqr';

const WHITE_ON_BLACK = '\u001b[97;40m';
const RESET = '\u001b[0m';
const QUIET_ZONE_MODULES = 2;

/** Prints a QR code. On a terminal its colours are fixed, since a light theme would turn it into its negative. */
export function printQrCode(text: string): void {
  const lines = renderUnicodeCompact(text, { ecc: 'L', border: QUIET_ZONE_MODULES }).split('\n');
  for (const line of lines)
    process.stdout.write(`  ${process.stdout.isTTY ? WHITE_ON_BLACK + line + RESET : line}\n`);
}
