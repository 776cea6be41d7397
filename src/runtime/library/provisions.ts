import type { Agent } from '../../agent/agent.js';
import { stoppedError } from '../../model/errors.js';
import type { Cancel } from '../../util/clock.js';
import { CodeProvider } from './code-provider.js';
import type { DataSource, DataSourceHandle } from './data-source.js';

/** The data that the program provides. Some is given before the agent exists, so that a mistake is found early. */
export class Provisions {
  /** Each with the way to take it from the agent, once there is one. */
  private readonly providers = new Map<CodeProvider, Cancel | undefined>();
  private agent: Agent | undefined;
  private isStopped = false;

  constructor(private readonly defaultTtlMs: number) {}

  list(): CodeProvider[] {
    return [...this.providers.keys()];
  }

  async add(source: DataSource): Promise<DataSourceHandle> {
    const provider = await CodeProvider.open(source, this.defaultTtlMs);
    if (this.isStopped) throw stoppedError();
    this.providers.set(provider, this.agent?.provide(provider));
    return { changed: () => provider.changed(), withdraw: () => this.withdraw(provider) };
  }

  serveThrough(agent: Agent): void {
    this.agent = agent;
    for (const provider of this.list()) this.providers.set(provider, agent.provide(provider));
  }

  withdrawAll(): void {
    this.isStopped = true;
    for (const provider of this.list()) this.withdraw(provider);
  }

  private withdraw(provider: CodeProvider): void {
    this.providers.get(provider)?.();
    this.providers.delete(provider);
    provider.close();
  }
}
