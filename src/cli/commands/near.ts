import { type Command, Option } from 'commander';
import type { NearDocument } from '../../api/v1/documents.js';
import { LIMITS } from '../../model/limits.js';
import { counted } from '../../util/text.js';
import { type ApiFlags, getJson, type Params, withApi } from '../api-client.js';
import { describeSource } from '../describe.js';
import { numberFlag } from '../flags.js';
import { formatTable, print, printJson, warn } from '../print.js';

export function define(command: Command): void {
  withApi(command)
    .argument('<category>', 'such as pharmacy')
    .option('--at <lat,lon>', "where to look from; the agent's location if left out")
    .option(
      '--k <n>',
      'how many places; 1 if there is no --radius or --in',
      numberFlag(1, LIMITS.nearestK, 'whole number'),
    )
    .option('--radius <metres>', 'every place within this distance')
    .option('--in <name>', 'every place in a city, zip code or zone')
    .addOption(new Option('--by <way>', 'how nearness is judged').choices(['line', 'road']))
    .option('--stale', 'take an expired answer if nobody in reach has a fresh one')
    .option('--activity <name>', 'the activity that the query belongs to')
    .option('--json', 'print JSON')
    .action(async (category: string, { url, token, data, json, ...params }: ApiFlags & Params) => {
      const reply = await getJson<NearDocument>({ url, token, data }, '/v1/near', { category, ...params });
      if (json) return printJson(reply);
      const rows = reply.places.map(({ name, lat, lon, distanceMetres }) => [
        name || '(no name)',
        distanceMetres === null ? '-' : `${Math.round(distanceMetres)} m`,
        lat.toFixed(5),
        lon.toFixed(5),
      ]);
      const distance = params.by === 'road' ? 'in a line' : 'distance';
      if (rows.length > 0) print(formatTable(['name', distance, 'lat', 'lon'], rows));
      warn(`${counted(rows.length, 'place')}, ${describeSource(reply)}`);
    });
}
