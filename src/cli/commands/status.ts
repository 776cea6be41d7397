import type { Command } from 'commander';
import { editNote } from '../../api/today/wording.js';
import { formatBytes } from '../../formats/units.js';
import type { DeviceStatus, EditsStatus, NodeStatus, ProvidedStatus } from '../../runtime/status.js';
import { counted, printable } from '../../util/text.js';
import { type ApiFlags, getJson, withApi } from '../api-client.js';
import { describeAge, describeBeliefs, describeSlotTimes } from '../describe.js';
import { verdictLines } from '../pack-text.js';
import { formatTable, print, printJson } from '../print.js';

const MAX_UNSENT_EDITS = 5;

export function define(command: Command): void {
  withApi(command)
    .option('--json', 'print JSON')
    .action(async (flags: ApiFlags) => {
      const status = await getJson<NodeStatus>(flags, '/v1/status');
      if (flags.json) return printJson(status);
      for (const [label, values] of facts(status)) {
        for (const [index, value] of values.entries())
          print(`${(index ? '' : label).padEnd(10)}${printable(value)}`);
      }
      const rows = status.activities.map(({ name, utility, active, slot }) => [
        name,
        utility.toFixed(1),
        `${active ? 'now, ' : ''}${slot ? describeSlotTimes(slot) : 'none ahead'}`,
      ]);
      if (rows.length > 0) print(`\n${formatTable(['activity', 'utility', 'slot'], rows)}`);
    });
}

function describeDevice({ peerId, name, connected, relayed, mayTakeProfile }: DeviceStatus): string {
  const link = !connected ? 'out of reach' : relayed ? 'connected through a relay' : 'connected';
  return `${peerId} (${name}), ${link}${mayTakeProfile ? ', may take the profile' : ''}`;
}

function describeProvided({
  path,
  source,
  kind,
  fileCount = 0,
  sizeBytes,
  audience,
}: ProvidedStatus): string {
  const what = {
    folder: counted(fileCount, 'file'),
    file: 'a file',
    data: 'data',
    http: 'an HTTP source',
    gateway: 'web pages',
    code: 'from code',
  }[kind];
  const size = sizeBytes === undefined ? '' : `, ${formatBytes(sizeBytes)}`;
  const who = audience === 'public' ? 'any peer' : 'paired devices';
  return `${path}${kind === 'folder' ? '/' : ''}: ${what}${size}, for ${who}${source ? ` (${source})` : ''}`;
}

function describeLeftOut({ path, leftOut = [], leftOutCount = 0 }: ProvidedStatus): string[] {
  const more = leftOutCount - leftOut.length;
  return [
    ...leftOut.map((item) => `${item.path}: ${item.cause}`),
    ...(more > 0 ? [`and ${more} more in ${path}`] : []),
  ];
}

function describeEdits({ first, waiting, refused, conflict }: EditsStatus): string[] {
  const shown = first.slice(0, conflict + MAX_UNSENT_EDITS);
  const more = waiting + refused + conflict - shown.length;
  return [
    ...shown.map((edit) => [`${edit.path} (${edit.state})`, editNote(edit)].filter(Boolean).join(': ')),
    ...(more > 0 ? [`and ${more} more; "daypack edits" lists them`] : []),
  ];
}

function describeBlocks({ receivedBytes, sentBytes, badBlocks }: NodeStatus['blocks']): string {
  const refused = badBlocks > 0 ? `, ${counted(badBlocks, 'bad block')} refused` : '';
  return `${formatBytes(receivedBytes)} received, ${formatBytes(sentBytes)} sent${refused}`;
}

function facts(status: NodeStatus): [string, readonly string[]][] {
  const { cache, stats, location, place } = status;
  // An agent of the first release sends none of these.
  const {
    paired = [],
    relays = [],
    provides = [],
    pack,
    blocks,
    folder,
    edits,
  } = status as Partial<NodeStatus>;
  const ratio = stats.requests > 0 ? ` (${Math.round((100 * stats.hits) / stats.requests)}%)` : '';
  return [
    ['Peer id', [status.peerId]],
    ['Address', status.addresses],
    ['Peers', status.peers.length > 0 ? status.peers : ['none in reach']],
    ['Paired', paired.map(describeDevice)],
    ['Relays', relays],
    ['Provides', provides.map(describeProvided)],
    ['Left out', provides.flatMap(describeLeftOut)],
    ['Accepts', status.acceptEdits ? ['edits from paired devices'] : []],
    ['Folder', folder ? [folder] : []],
    ['Packed', pack ? verdictLines(pack) : []],
    ['Edits', edits ? describeEdits(edits) : []],
    [
      'Cache',
      [
        `${counted(cache.entries, 'answer')} or ${cache.entries === 1 ? 'file' : 'files'}, ${formatBytes(cache.usedBytes)} of ${formatBytes(cache.capacityBytes)}, policy ${status.policy}`,
      ],
    ],
    ['Store', [status.store]],
    [
      'Queries',
      [
        `${stats.requests} asked, ${stats.answered} answered, ${counted(stats.hits, 'hit')}${ratio}, ${status.subscriptions} standing`,
      ],
    ],
    [
      'Fetched',
      [`${formatBytes(stats.bytesFetched)}, of which ${formatBytes(stats.bytesPrefetched)} ahead of time`],
    ],
    [
      'Files',
      blocks && blocks.receivedBytes + blocks.sentBytes + blocks.badBlocks > 0
        ? [describeBlocks(blocks)]
        : [],
    ],
    ['Location', [location ? `${location.lat},${location.lon}${place ? ` (${place})` : ''}` : 'unknown']],
    ['Beliefs', [describeBeliefs(status.beliefs)]],
    ['Problems', status.problems.map(({ at, message }) => `${describeAge(at)}: ${message}`)],
  ];
}
