// Loaded into an agent. On SIGUSR2 it prints the size of all the files under COUNTED_FOLDER that the agent has opened.
// Access times cannot show this, since the agent reads without moving them.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';

let openedBytes = 0;
for (const [api, names] of [
  [fs, ['open', 'openSync', 'readFile', 'readFileSync']],
  [fs.promises, ['open', 'readFile']],
]) {
  for (const name of names) {
    const original = api[name];
    api[name] = (path, ...rest) => {
      const isCounted = String(path).startsWith(process.env.COUNTED_FOLDER);
      const stats = isCounted ? fs.statSync(path, { throwIfNoEntry: false }) : undefined;
      if (stats?.isFile()) openedBytes += stats.size;
      return original(path, ...rest);
    };
  }
}
syncBuiltinESMExports();
process.on('SIGUSR2', () => console.error(`opened ${openedBytes} bytes`));
