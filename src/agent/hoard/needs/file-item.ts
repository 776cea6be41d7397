import { parsePath } from '../../../files/content/paths.js';
import { fileQuery } from '../../../files/content/queries.js';
import type { Files, Survey } from '../../../files/types.js';
import { messageOf } from '../../../model/errors.js';
import type { Activity } from '../../../profile/model.js';
import type { Clock } from '../../../util/clock.js';
import type { Holding, Item, NeedKind } from './item.js';
import { brokenItem, downloadOptionsOf, NOT_HELD } from './item.js';

/** The files and folders that activities declare. */
export class FileNeeds implements NeedKind {
  readonly name = 'file';

  constructor(
    private readonly clock: Clock,
    private readonly files: Files,
  ) {}

  itemsOf({ files = [] }: Activity): Item[] {
    return files.map((text) => this.itemOf(text));
  }

  itemOf(text: string): Item {
    try {
      return fileItem(this.clock, this.files, parsePath(text));
    } catch (error) {
      return brokenItem(text, messageOf(error));
    }
  }
}

function fileItem(clock: Clock, files: Files, path: string): Item {
  return {
    name: path,
    path,
    query: fileQuery(path),
    canReach: () => files.survey(path).canFetch,
    watch: (_changed, terms) => files.watch(path, terms),
    async inspect({ verify }) {
      // A copy that fails the reading is dropped, and the survey then shows that.
      if (verify) await files.inspect(path, { verify });
      return holdingOf(files.survey(path));
    },
    async fetch(terms) {
      const options = { ...downloadOptionsOf(terms), maxBytes: terms.maxBytes };
      // A download also has the source look at every file again, which one saved file must not cost.
      const { known, refreshAt } = files.survey(path);
      await (known && refreshAt > clock.now() ? files.fetch([path], options) : files.download(path, options));
    },
  };
}

function holdingOf(survey: Survey): Holding {
  const {
    known,
    held,
    sizeBytes,
    heldBytes,
    weightBytes,
    heldWeightBytes,
    isLacking,
    problem,
    warnings,
    refreshAt,
  } = survey;
  if (!known) return { ...NOT_HELD, remark: problem, warnings };
  const listed = {
    lackingBytes: isLacking ? Math.max(0, sizeBytes - heldBytes) : undefined,
    heldWeightBytes,
  };
  return {
    held,
    sizeBytes,
    weightBytes,
    listed,
    usableUntil: Infinity,
    refreshAt,
    entries: [],
    remark: problem,
    warnings,
  };
}
