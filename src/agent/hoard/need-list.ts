import type { SemanticCache } from '../../cache/semantic-cache.js';
import { fileQuery } from '../../files/content/queries.js';
import type { Files } from '../../files/types.js';
import type { Reason } from '../../model/reason.js';
import type { Clock } from '../../util/clock.js';
import { pageOfPath } from '../../web/archive/page-path.js';
import type { PageCache } from '../../web/pages/page-cache.js';
import type { OwnerContext } from '../context/owner-context.js';
import { chosenItem } from './files/chosen-item.js';
import type { Listing, Selector } from './files/selector.js';
import type { StoredPaths } from './files/wishes.js';
import { holdingsOf } from './needs/assess.js';
import type { Engagement } from './needs/declared.js';
import { declaredNeeds, engagementsBetween, needOf, withSharedPrivacy } from './needs/declared.js';
import { FileNeeds } from './needs/file-item.js';
import type { Need, NeedKind } from './needs/item.js';
import { NOT_HELD } from './needs/item.js';
import { PageItem, PageNeeds } from './needs/page-item.js';
import { Room, roomIn } from './needs/room.js';

const KEPT: Reason = { kind: 'kept', text: 'you chose to keep it' };
const ALWAYS = { start: -Infinity, end: Infinity };

/** Lists the needs: the owner's pins, then what activities declare, then what their events point at. */
export class NeedList {
  readonly kinds = new Set<NeedKind>();
  private readonly fileNeeds: FileNeeds;

  constructor(
    clock: Clock,
    private readonly context: OwnerContext,
    private readonly cache: SemanticCache,
    private readonly files: Files,
    private readonly pages: PageCache,
    private readonly pins: StoredPaths,
    /** Undefined for an agent that has no files. */
    private readonly selector: Selector | undefined,
    queryNeeds: NeedKind,
  ) {
    this.fileNeeds = new FileNeeds(clock, files);
    this.kinds.add(queryNeeds).add(this.fileNeeds).add(new PageNeeds(pages));
  }

  /** Whether it has work even with no slot in sight. */
  get isActive(): boolean {
    return this.pins.size > 0 || this.selector?.suggests === true;
  }

  /** When the list will change though no slot begins or ends. */
  get dueAt(): number {
    return this.selector?.dueAt ?? Infinity;
  }

  pinOf(path: string): Need {
    const page = pageOfPath(path);
    const [kind, item] = page
      ? ['page', new PageItem(this.pages, page)]
      : ['file', this.fileNeeds.itemOf(path)];
    const isPrivate = this.context.isPrivateWant(fileQuery(path), undefined);
    return {
      id: `${kind} ${item.name}`,
      kind,
      item,
      claim: 'kept',
      reason: KEPT,
      slot: ALWAYS,
      private: isPrivate,
    };
  }

  async between(from: number, until: number, isPreview = false): Promise<Listing> {
    const { context, files, fileNeeds, selector } = this;
    const engagements = engagementsBetween(context, from, until);
    const claimed = [
      ...this.pins.paths().map((path) => this.pinOf(path)),
      ...(await declaredNeeds(context, this.kinds, engagements)),
    ];
    if (!selector) return { needs: withSharedPrivacy(claimed), selection: undefined };

    const room = new Room(roomIn(this.cache));
    const [anyFile] = files.catalogue();
    const holdings = await holdingsOf(anyFile ? claimed : [], false);
    for (const need of claimed) room.take(need, holdings.get(need.id) ?? NOT_HELD);
    const selection = await selector.select({ engagements, claimed, room, isPreview });
    const named: Need[] = [];
    const chosen: Need[] = [];
    for (const [index, { id, samples, named: paths, set }] of selection.events.entries()) {
      // The selection's own engagement may be from before the rules last ran.
      const engagement = engagements[index] as Engagement;
      for (const path of paths)
        if (!engagement.activity.files?.includes(path))
          named.push(needOf(context, engagement, 'file', fileNeeds.itemOf(path), 'event'));
      if (set.members.size === 0) continue;
      const need = needOf(context, engagement, 'chosen', chosenItem(files, set, samples), 'event');
      chosen.push({ ...need, id });
    }
    return { needs: withSharedPrivacy([...claimed, ...named, ...chosen]), selection };
  }
}
