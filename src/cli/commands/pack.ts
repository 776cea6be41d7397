import type { Command } from 'commander';
import type { PackProgress, PackReport } from '../../agent/pack-report.js';
import { formatBytes, parseDurationMs } from '../../formats/units.js';
import { printable } from '../../util/text.js';
import { type ApiFlags, type ApiRequest, requestJson, requestWithProgress, withApi } from '../api-client.js';
import { packText } from '../pack-text.js';
import { print, printJson, warn } from '../print.js';
import { Progress } from '../progress.js';

const FILES_PER_EVENT = 5;

interface Flags extends ApiFlags {
  readonly for?: string;
  readonly check?: boolean;
  readonly all?: boolean;
}

export function define(command: Command): void {
  withApi(command)
    .option('--for <time>', "how far ahead, such as 24h or 3d; the agent's --horizon if left out")
    .option('--check', 'only say what is packed, and fetch nothing')
    .option('--all', `list every chosen file, and not only ${FILES_PER_EVENT} for each event`)
    .option('--json', 'print JSON')
    .action(async (flags: Flags) => {
      if (flags.for !== undefined) parseDurationMs(flags.for);
      const request = { path: '/v1/pack', params: { for: flags.for } };
      const report = flags.check
        ? await requestJson<PackReport>(flags, request)
        : await packWithProgress(flags, request);
      process.exitCode = report.ready ? 0 : 1;
      if (flags.json) return printJson(report);
      print(packText(report, flags.all ? Infinity : FILES_PER_EVENT));
    });
}

/** Shows on stderr a line for each need as it is reached, and a bar while a long download runs. */
async function packWithProgress(flags: ApiFlags, request: ApiRequest): Promise<PackReport> {
  let bar = new Progress();
  let shownIndex = 0;
  const show = ({ index, count, need, doneBytes, sizeBytes }: PackProgress): void => {
    if (index !== shownIndex) {
      bar.end();
      bar = new Progress();
      shownIndex = index;
      warn(printable(`Packing ${index} of ${count}: ${need}`));
    }
    if (sizeBytes) bar.update(doneBytes, sizeBytes, `of ${formatBytes(sizeBytes)}`);
  };
  try {
    return await requestWithProgress(flags, { ...request, method: 'POST' }, show);
  } finally {
    bar.end();
  }
}
