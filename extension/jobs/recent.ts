/** Keeps the values of the few keys that were used last. */
export class Recent<Value> {
  private readonly values = new Map<string, Value>();

  constructor(private readonly capacity: number) {}

  obtain(key: string, build: () => Value): Value {
    const value = this.values.get(key) ?? build();
    this.values.delete(key);
    this.values.set(key, value);
    for (const oldest of this.values.keys()) if (this.values.size > this.capacity) this.values.delete(oldest);
    return value;
  }
}
