// The types of generated code. Two are the same if their names are.

const primitive = (name) => ({ kind: name, name, isPrimitive: true });
export const NUMBER = primitive("number");
export const STRING = primitive("string");
export const BOOLEAN = primitive("boolean");

export const listOf = (item) => ({ kind: "list", name: `${item.name}[]`, item });

export const nullable = (item) => (item.kind === "nullable" ? item : { kind: "nullable", name: `${item.name}?`, item });

// A type with `parts` is taken apart by each one's `access`, and put together by `build`.
export function tupleOf(...types) {
  return {
    kind: "tuple",
    name: `[${types.map((type) => type.name)}]`,
    parts: types.map((type, index) => ({ access: `[${index}]`, type })),
    build: (codes) => `[${codes.join(", ")}]`,
  };
}

/** Not in alphabetical order, so that sorted keys would show. */
const FIELDS = ["id", "v", "at", "tag", "by"];

export function objectOf(...types) {
  return {
    kind: "object",
    name: `{${types.map((type) => type.name)}}`,
    parts: types.map((type, index) => ({ field: FIELDS[index], access: `.${FIELDS[index]}`, type })),
    build: (codes) => `({ ${codes.map((code, index) => `${FIELDS[index]}: ${code}`).join(", ")} })`,
  };
}

export const isPair = (type) => type.kind === "tuple" && type.parts.length === 2;

export const partTypes = (type) => type.parts.map((part) => part.type);

export function isOrdered(type) {
  if (type.kind === "tuple") return partTypes(type).every(isOrdered);
  return type.item ? isOrdered(type.item) : type.isPrimitive === true;
}

/** A value and all that can be read from it without a test. */
export function reachable({ code, type }) {
  const members = [...(type.parts ?? []), ...(type.computed ?? [])];
  return [{ code, type }, ...members.flatMap((member) => reachable({ code: code + member.access, type: member.type }))];
}

/** Code for a copy that shares no object with `code`. */
export function deepCopy(type, code) {
  if (type.parts) return type.build(type.parts.map((part) => deepCopy(part.type, code + part.access)));
  if (type.kind === "list") return `${code}.map((item) => ${deepCopy(type.item, "item")})`;
  if (type.kind === "nullable" && !type.item.isPrimitive) return `(${code} && ${deepCopy(type.item, code)})`;
  return code;
}
