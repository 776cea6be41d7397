import type { Command } from 'commander';
import type { Plan } from '../../agent/reports.js';
import { formatBytes } from '../../formats/units.js';
import { printable } from '../../util/text.js';
import { type ApiFlags, getJson, withApi } from '../api-client.js';
import { describeBeliefs, describeGrounds, describeKey } from '../describe.js';
import { print, printJson } from '../print.js';

export function define(command: Command): void {
  withApi(command)
    .option('--json', 'print JSON')
    .action(async (flags: ApiFlags) => {
      const plan = await getJson<Plan>(flags, '/v1/plan');
      if (flags.json) return printJson(plan);
      const { beliefs, desires, budgetLeftBytes, intentions } = plan;
      const lines = [
        `Beliefs   ${describeBeliefs(beliefs)}`,
        `Likes     ${desires.likes.join(', ') || 'none'}`,
        `Dislikes  ${desires.dislikes.join(', ') || 'none'}`,
        `Budget    ${formatBytes(Math.max(0, budgetLeftBytes))} left for prefetching`,
        '',
        ...intentions.flatMap(({ kind, state, query, reason }) => [
          `${kind} ${describeKey(query)}: ${state}`,
          `  ${reason.text}${describeGrounds(reason)}`,
        ]),
      ];
      if (intentions.length === 0)
        lines.push('Nothing is planned. Plans come from the needs in a profile and from past queries.');
      print(lines.map(printable).join('\n'));
    });
}
