import type { Command } from 'commander';
import type { PackedNeed, PackProgress, PackReport } from '../../agent/pack/types.js';
import { formatBytes, parseDurationMs } from '../../formats/units.js';
import { printable } from '../../util/text.js';
import { type ApiFlags, type ApiRequest, requestJson, requestWithProgress, withApi } from '../api-client.js';
import { describeKey, describeSlotTimes } from '../describe.js';
import { formatTable, print, printJson, warn } from '../print.js';
import { Progress } from '../progress.js';

const MAX_NEED_CHARACTERS = 60;

interface Flags extends ApiFlags {
  readonly for?: string;
  readonly check?: boolean;
}

export function define(command: Command): void {
  withApi(command)
    .option('--for <time>', "how far ahead, such as 24h or 3d; the agent's --horizon if left out")
    .option('--check', 'only say what is packed, and fetch nothing')
    .option('--json', 'print JSON')
    .action(async (flags: Flags) => {
      if (flags.for !== undefined) parseDurationMs(flags.for);
      const request = { path: '/v1/pack', params: { for: flags.for } };
      const report = flags.check
        ? await requestJson<PackReport>(flags, request)
        : await packWithProgress(flags, request);
      process.exitCode = report.ready ? 0 : 1;
      if (flags.json) return printJson(report);
      if (report.needs.length > 0)
        print(`${formatTable(['slot', 'activity', 'need', 'state', 'size'], report.needs.map(rowOf))}\n`);
      for (const { state, need, reason } of report.needs)
        if (state === 'ready' && reason) print(printable(`Note: ${need}: ${reason}.`));
      print(report.verdict);
    });
}

function rowOf(need: PackedNeed): string[] {
  const { activity, kind, state, sizeBytes } = need;
  const name = kind === 'query' ? describeKey(need.need) : need.need.replace(/\s+/g, ' ');
  const short = name.length > MAX_NEED_CHARACTERS ? `…${name.slice(1 - MAX_NEED_CHARACTERS)}` : name;
  return [describeSlotTimes(need), activity, short, state, sizeBytes === null ? '-' : formatBytes(sizeBytes)];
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
