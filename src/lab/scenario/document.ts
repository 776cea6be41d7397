import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, extname, resolve } from 'node:path';
import { type Document, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } from 'yaml';
import type { z } from 'zod';
import { InputError, LimitError, messageOf } from '../../model/errors.js';
import { MiB } from '../../model/limits.js';
import { readText } from '../../node/files/read.js';
import { packagePath } from '../../node/paths.js';
import { didYouMean } from '../../util/text.js';
import { explainIssue, type ValuePath } from './schema-errors.js';

export const MAX_SCENARIO_BYTES = MiB;

export function bundledScenarios(): string[] {
  const files = readdirSync(packagePath('scenarios')).filter((file) => file.endsWith('.yaml'));
  return files.map((file) => basename(file, '.yaml')).sort();
}

/** A scenario file, parsed but not yet checked. It knows the line of each value. */
export class ScenarioDocument {
  readonly name: string;
  private readonly lines = new LineCounter();
  private readonly document: Document;
  private readonly data: Readonly<Record<string, unknown>>;

  constructor(
    text: string,
    readonly file: string,
  ) {
    this.name = basename(file, extname(file));
    this.document = parseDocument(text.replace(/\r\n?/g, '\n'), {
      lineCounter: this.lines,
      prettyErrors: false,
      logLevel: 'error',
    });
    const [error] = this.document.errors;
    if (error) {
      const where = { file, line: this.lines.linePos(error.pos[0]).line };
      if (/call stack/i.test(error.message))
        throw new LimitError('it is nested too deeply to be a scenario', where);
      throw new InputError(`this is not valid YAML or JSON: ${error.message}`, where);
    }
    if (!isMap(this.document.contents)) {
      this.refuse(
        [],
        'a scenario is a set of keys and values, such as "providers:" and "agents:"; a trace goes after --trace',
      );
    }
    try {
      this.data = this.document.toJS();
    } catch (cause) {
      throw new InputError(`its aliases cannot be followed: ${messageOf(cause)}`, { file });
    }
  }

  has(key: string): boolean {
    return Object.hasOwn(this.data, key);
  }

  check<Schema extends z.ZodType>(schema: Schema): z.output<Schema> {
    const checked = schema.safeParse(this.data, { reportInput: true });
    if (checked.success) return checked.data;
    // A misspelt key also shows as a missing one; the misspelling is the cause.
    const { issues } = checked.error;
    const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? (issues[0] as z.core.$ZodIssue);
    const { path, problem } = explainIssue(issue, schema);
    return this.refuse(path, problem);
  }

  refuse(path: ValuePath, problem: string): never {
    throw new InputError(problem, { file: this.file, line: this.lineOf(path) });
  }

  /** A path that the file gives, which starts from the file's own folder. */
  resolve(path: string): string {
    return resolve(dirname(this.file), path);
  }

  /** The line of the value, or of the nearest thing around it that exists. */
  private lineOf(path: ValuePath): number {
    let node: unknown = this.document.contents;
    let offset = 0;
    for (const step of path) {
      const pair = isMap(node)
        ? node.items.find(({ key }) => isScalar(key) && String(key.value) === step)
        : undefined;
      node = isSeq(node) ? node.items[Number(step)] : pair?.value;
      const marker = pair?.key ?? node;
      if (isNode(marker) && marker.range) [offset] = marker.range;
    }
    return Math.max(1, this.lines.linePos(offset).line);
  }
}

/** Reads a bundled scenario by its name, or any other by its path. */
export async function readDocument(nameOrPath: string): Promise<ScenarioDocument> {
  const bundled = bundledScenarios();
  const file = bundled.includes(nameOrPath) ? packagePath(`scenarios/${nameOrPath}.yaml`) : nameOrPath;
  if (!/[./\\]/.test(file) && !existsSync(file)) {
    const hint = didYouMean(nameOrPath, bundled) || `; give a file, or one of ${bundled.join(', ')}`;
    throw new InputError(`there is no scenario "${nameOrPath}"${hint}`);
  }
  return new ScenarioDocument(await readText(file, MAX_SCENARIO_BYTES), file);
}
