import { pathOfSubject } from '../../files/content/queries.js';
import type { Edit } from '../../files/types.js';
import { messageOf } from '../../model/errors.js';
import type { Query } from '../../model/query.js';
import type { LiveNode } from '../../runtime/live-node.js';
import { wallClock } from '../../util/clock.js';
import type { Routes } from '../call.js';
import { pageLabel, queryLabel } from '../live/wording.js';
import { json } from '../reply.js';
import { editNote } from '../today/wording.js';
import { ActivityLog } from './log.js';

/** Keeps a log of what the node does from now on, and gives the route that reads it. */
export function activityRoutes({ agent, problems, defer }: LiveNode): Routes {
  const log = new ActivityLog(wallClock, agent.records('activity'));
  const nameOf = (query: Query): string => queryLabel(query.key);
  const edited = (edit: Edit): void => {
    const { path: name, sizeBytes, state } = edit;
    const isHome = agent.files.file(name)?.local === true;
    if (state === 'sent') log.add(isHome ? 'received' : 'sent', { name, sizeBytes });
    if (state === 'conflict') log.add('conflict', { name, note: editNote(edit) });
    if (state === 'refused') log.add('problem', { name, note: `An edit was refused: ${edit.cause}` });
  };
  for (const { message } of problems.latest()) log.add('problem', { note: message });
  const cancels = [
    problems.listen(({ message }) => log.add('problem', { note: message })),
    agent.files.on('arrived', ({ path, sizeBytes }) =>
      log.add('fetched', { name: pageLabel(path), sizeBytes }),
    ),
    agent.files.on('edit', edited),
    agent.on('fetch', ({ query, fetched }) => {
      // A file is logged when it has arrived whole, and not when its description has.
      if (pathOfSubject(query.subject) === undefined)
        log.add('fetched', { name: nameOf(query), sizeBytes: fetched.answer.sizeBytes });
    }),
    agent.on('open', ({ query, hit }) => hit && log.add('opened', { name: nameOf(query) })),
    agent.on('miss', ({ query, error }) =>
      log.add('missed', { name: nameOf(query), note: messageOf(error) }),
    ),
    agent.on('query', ({ query, result }) => result ?? log.add('missed', { name: nameOf(query) })),
    agent.on('evict', ({ query }) => log.add('evicted', { name: nameOf(query) })),
  ];
  defer(() => {
    for (const cancel of cancels) cancel();
    log.save();
  });
  return { 'GET /ui/activity': () => json(log.list()) };
}
