import type { Command } from 'commander';
import type { RoomReport } from '../../agent/pack-report.js';
import { formatBytes } from '../../formats/units.js';
import { type ApiFlags, getJson, withApi } from '../api-client.js';
import { formatTable, print, printJson } from '../print.js';

export function define(command: Command): void {
  withApi(command)
    .option('--json', 'print JSON')
    .action(async (flags: ApiFlags) => {
      const room = await getJson<RoomReport>(flags, '/v1/room');
      if (flags.json) return printJson(room);
      const rows = room.shares.map(({ sizeBytes, count, name, reason }) => [
        formatBytes(sizeBytes),
        count,
        name,
        reason,
      ]);
      if (rows.length > 0) print(`${formatTable(['size', 'items', 'what', 'why'], rows)}\n`);
      print(`${formatBytes(room.usedBytes)} of ${formatBytes(room.capacityBytes)} is in use.`);
    });
}
