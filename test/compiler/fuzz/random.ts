/** Mulberry32. Each case has a stream of its own, so that it can be made without those before it. */
export class Random {
  #state;

  constructor(seed, stream) {
    this.#state = Math.imul(seed, 0x9e3779b1) ^ Math.imul(stream + 1, 0x85ebca6b);
  }

  fraction() {
    this.#state = (this.#state + 0x6d2b79f5) | 0;
    let bits = Math.imul(this.#state ^ (this.#state >>> 15), this.#state | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  }

  /** Both ends can come. */
  between(low, high) {
    return low + Math.floor(this.fraction() * (high - low + 1));
  }

  chance(odds) {
    return this.fraction() < odds;
  }

  pick(items) {
    return items[this.between(0, items.length - 1)];
  }

  /** Calls one of `[weight, make]`. A weight of 0 or false rules a choice out. */
  oneOf(choices, ...args) {
    let rest = this.fraction() * choices.reduce((total, [weight]) => total + weight, 0);
    for (const [weight, make] of choices) {
      rest -= weight;
      if (rest < 0) return make(...args);
    }
    throw new Error("Every choice is ruled out.");
  }

  several(low, high, make) {
    return Array.from({ length: this.between(low, high) }, (_, index) => make(index));
  }
}
