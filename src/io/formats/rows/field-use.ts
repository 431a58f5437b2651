/** What some code reads of a value. Of one that is no plain object or array, any use is of the whole. */
export class FieldUse {
  /** Whether code that is not known may see it. */
  isWhole = false;
  readonly #fields = new Map<string, FieldUse>();
  #items: FieldUse | undefined;

  static readonly WHOLE: FieldUse = Object.assign(new FieldUse(), { isWhole: true });

  /** If it is an object. One that is walked is not iterable, and the error shows it. */
  get needsAllFields(): boolean {
    return this.isWhole || this.#items !== undefined;
  }

  /** Nothing if the field is never read. */
  of(name: string): FieldUse | undefined {
    return this.needsAllFields ? FieldUse.WHOLE : this.#fields.get(name);
  }

  get names(): string[] {
    return [...this.#fields.keys()];
  }

  /** Of each item, if the value is an array. */
  get items(): FieldUse {
    const isKnown = (name: string): boolean =>
      name === "length" || typeof Object.getOwnPropertyDescriptor(Array.prototype, name)?.value === "function";
    return !this.isWhole && this.names.every(isKnown) ? (this.#items ?? new FieldUse()) : FieldUse.WHOLE;
  }

  /** Notes that it is walked. */
  addItems(): FieldUse {
    this.#items ??= new FieldUse();
    return this.isWhole ? FieldUse.WHOLE : this.#items;
  }

  /** Notes that a field is read. */
  add(name: string): FieldUse {
    if (!this.isWhole && !this.#fields.has(name)) this.#fields.set(name, new FieldUse());
    return this.of(name) as FieldUse;
  }
}
