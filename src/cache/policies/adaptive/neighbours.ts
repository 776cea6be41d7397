const MAX_LINKS = 16;
const KEEP = 0.97;

interface Neighbour<Item> {
  item: Item;
  /** How often the two came close together, and how often with a pause between. */
  soon: number;
  late: number;
}

/** The few habits that most often came next to one habit. Each new count fades the old ones. */
export class Neighbours<Item> {
  readonly links: Neighbour<Item>[] = [];

  add(item: Item, soon: number): void {
    const { links } = this;
    let own: Neighbour<Item> | undefined;
    let weakest: Neighbour<Item> | undefined;
    for (const link of links) {
      link.soon *= KEEP;
      link.late *= KEEP;
      if (link.item === item) own = link;
      if (!weakest || link.soon + link.late < weakest.soon + weakest.late) weakest = link;
    }
    if (own) {
      own.soon += soon;
      own.late += 1 - soon;
    } else {
      const place = weakest && links.length === MAX_LINKS ? links.indexOf(weakest) : links.length;
      links[place] = { item, soon, late: 1 - soon };
    }
  }
}
