import type { Agent } from '../../agent/agent.js';
import type { Lifetime } from '../../runtime/lifetime.js';
import type { Reloadable } from '../../runtime/platform.js';
import { Emitter } from '../../util/emitter.js';
import { type FileWatch, watchFiles } from './watch-file.js';

type Listener = Pick<Agent, 'setWarning' | 'beforePack'>;

export interface Followed<T> extends Reloadable<T>, Pick<FileWatch<T>, 'reload'> {
  /** From now on, the verdict warns while it cannot be loaded, and `pack` takes up the latest edit first. */
  attach(agent: Listener): void;
}

/** An input of the agent that is loaded again whenever one of those sources that are files changes. */
export async function followFiles<T>(
  warningKey: string,
  sources: () => readonly unknown[],
  load: () => Promise<T>,
  { defer, onProblem }: Lifetime,
): Promise<Followed<T>> {
  const files = (): string[] => sources().filter((source) => typeof source === 'string');
  const events = new Emitter<{ reload: T }>();
  let attached: Listener | undefined;
  let warning: string | undefined;
  const warn = (text: string | undefined): void => {
    warning = text;
    attached?.setWarning(warningKey, text);
  };
  const watched = await watchFiles(files, {
    load,
    onProblem(problem) {
      warn(problem.message);
      onProblem(problem);
    },
    onReload(value) {
      warn(undefined);
      events.emit('reload', value);
    },
  });
  defer(watched.close);
  return {
    latest: watched.latest,
    onReload: (listener) => events.on('reload', listener),
    reload: watched.reload,
    attach(agent) {
      attached = agent;
      warn(warning);
      agent.beforePack(() => watched.reload('if-changed'));
    },
  };
}
