import { conveniences } from "../values/properties.js";

/** Lets a subclass that has a property of its own by one of these names assign to it, though ours is a getter. */
export function letAssign(holder: object, ...names: string[]): void {
  for (const name of names) {
    Object.defineProperty(holder, name, {
      set(this: object, value: unknown) {
        Object.defineProperty(this, name, { value, writable: true, enumerable: true, configurable: true });
      },
    });
  }
}

/** Adds members that no loop over the object meets, and that do not print. As a record, it goes without their code. */
export function withHidden<T extends object, Members extends object>(object: T, members: Members): T & Members {
  for (const [name, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(members))) {
    if (name === "constructor") continue;
    const code: unknown = descriptor.get ?? descriptor.value;
    if (typeof code === "function") conveniences.add(code);
    Object.defineProperty(object, name, { ...descriptor, enumerable: false });
  }
  return object as T & Members;
}

/** Gives a class the members of other classes, which exist only to keep its methods in groups. */
export function addMethods(type: { prototype: object }, groups: readonly { prototype: object }[]): void {
  for (const { prototype } of groups) {
    const { constructor: _, ...members } = Object.getOwnPropertyDescriptors(prototype);
    Object.defineProperties(type.prototype, members);
  }
}
