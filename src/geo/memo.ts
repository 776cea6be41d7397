import { BoundedMap } from '../util/bounded-map.js';

/** Keeps the results last worked out, up to a count. */
export class Memo<Value> {
  private readonly values: BoundedMap<string, Value>;

  constructor(capacity: number) {
    this.values = new BoundedMap(capacity);
  }

  get(key: string, compute: () => Value): Value {
    const kept = this.values.get(key);
    if (kept !== undefined || this.values.has(key)) return kept as Value;
    const value = compute();
    this.values.set(key, value);
    return value;
  }
}
