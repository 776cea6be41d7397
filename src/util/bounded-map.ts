/** A Map that forgets the key set longest ago once it is full. */
export class BoundedMap<Key, Value> extends Map<Key, Value> {
  constructor(private readonly limit: number) {
    super();
  }

  override set(key: Key, value: Value): this {
    if (!this.delete(key) && this.size >= this.limit) this.delete(this.keys().next().value as Key);
    return super.set(key, value);
  }
}
