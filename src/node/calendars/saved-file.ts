import { mkdir, readFile, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import type { z } from 'zod';
import { DaypackError, messageOf } from '../../model/errors.js';

/** A JSON value that is kept for its owner alone in the data folder's `calendars`. A node outlives its loss. */
export class SavedFile<T> {
  private readonly file: string | undefined;

  constructor(
    /** Without a data folder, nothing is kept. */
    data: string | undefined,
    name: string,
    private readonly schema: z.ZodType<T>,
    private readonly onProblem: (problem: Error) => void,
  ) {
    this.file = data && join(data, 'calendars', `${name}.json`);
  }

  async load(): Promise<T | undefined> {
    try {
      return this.file ? this.schema.parse(JSON.parse(await readFile(this.file, 'utf8'))) : undefined;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT')
        this.onProblem(new DaypackError(`${this.file} cannot be read, so it is made anew`));
      return undefined;
    }
  }

  async delete(): Promise<void> {
    if (this.file) await rm(this.file, { force: true }).catch(this.onProblem);
  }

  async save(value: T): Promise<void> {
    if (!this.file) return;
    try {
      await mkdir(dirname(this.file), { recursive: true, mode: 0o700 });
      await writeFileAtomic(this.file, JSON.stringify(value), { mode: 0o600 });
    } catch (error) {
      this.onProblem(new DaypackError(`${this.file} could not be saved: ${messageOf(error)}`));
    }
  }
}
