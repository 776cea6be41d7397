import { fileNameOf } from '../../formats/file-name.js';
import { InputError, LimitError, Notice } from '../../model/errors.js';
import type { Point } from '../../model/place.js';
import { normalName } from '../../model/query.js';
import { DP } from '../../model/terms.js';
import { decodeUtf8, encodeUtf8 } from '../../util/bytes.js';
import { toNfc } from '../../util/text.js';
import type { Outline } from '../outline.js';
import type { Place } from '../places.js';
import type { PlaceDescription } from './fields.js';
import { MAX_PLACES, type PlaceData, type PlaceSource } from './place-data.js';

/** Gathers the records of a CSV or GeoJSON file, giving each an IRI and a category where the file has none. */
export class PlaceList {
  private readonly places: Place[] = [];
  private readonly ids = new Set<string>();
  private readonly namespace: string;
  private readonly fileCategories: readonly string[];
  private skipped = 0;
  private firstSkipped = '';

  constructor(private readonly source: PlaceSource) {
    const stem = fileNameOf(source.file).replace(/(\.\w+)?(\.gz)?$/i, '');
    this.namespace = `${DP}place:${escaped(stem)}:`;
    const plural = normalName(stem);
    const singular = plural.replace(/ies$/, 'y').replace(/([^su])s$/, '$1');
    this.fileCategories = [...new Set([singular, plural, 'place'])].filter(Boolean);
  }

  add(
    given: string | undefined,
    { lat, lon }: Point,
    description: PlaceDescription,
    outline?: Outline,
  ): void {
    const count = this.places.length + 1;
    if (count > MAX_PLACES) {
      throw new LimitError(`it is over the limit of ${MAX_PLACES} places; split it`, this.source);
    }
    let id =
      given && /^(https?|urn):[^\s<>"]+$/.test(given)
        ? given
        : this.namespace + escaped(given ?? String(count));
    while (this.ids.has(id)) id += `~${count}`;
    this.ids.add(id);
    const { details, areas } = description;
    const categories = description.categories.length > 0 ? description.categories : this.fileCategories;
    // An area with only a zip code or a zone to its name is that zip code or zone.
    const name = description.name || (outline && areas[0]) || '';
    this.places.push({ id, name, lat, lon, categories, details, areas, outline });
  }

  /** Notes a record that has no position. `where` is such as `line 7`. */
  skip(where: string): void {
    if (this.skipped++ === 0) this.firstSkipped = where;
  }

  finish(): PlaceData {
    const { file, onProblem } = this.source;
    if (this.skipped > 0) {
      if (this.places.length === 0)
        throw new InputError('no place in it has a position; add coordinates', { file });
      const count = this.skipped === 1 ? '1 place that has' : `${this.skipped} places that have`;
      onProblem?.(new Notice(`left out ${count} no position, from ${this.firstSkipped} on`, { file }));
    }
    if (this.places.length === 0) onProblem?.(new Notice('it lists no places', { file }));
    return { places: this.places };
  }
}

function escaped(text: string): string {
  // Going through bytes replaces a lone surrogate, which cannot be escaped.
  return /^[\w.-]*$/.test(text) ? text : encodeURIComponent(decodeUtf8(encodeUtf8(toNfc(text))));
}
