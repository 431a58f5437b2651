// Patterns and assignments.
import type { AnyNode, Identifier, MemberExpression, Pattern, Property } from "acorn";
import { INTRINSICS } from "./intrinsics.js";
import {
  assign,
  binary,
  callOf,
  choose,
  declare,
  get,
  literal,
  type Node,
  node,
  refusal,
  sequence,
  withValue,
} from "./ir.js";
import type { Lowering } from "./lowering.js";

export function namesIn(pattern: AnyNode | null): string[] {
  switch (pattern?.type) {
    case "Identifier":
      return [pattern.name];
    case "ArrayPattern":
      return pattern.elements.flatMap(namesIn);
    case "ObjectPattern":
      return pattern.properties.flatMap((part) => namesIn(part.type === "Property" ? part.value : part));
    case "AssignmentPattern":
      return namesIn(pattern.left);
    case "RestElement":
      return namesIn(pattern.argument);
    default:
      return [];
  }
}

function keyNode(key: AnyNode, isComputed: boolean, at: Lowering): Node {
  if (key.type === "PrivateIdentifier") return refusal("it uses a #private member");
  return isComputed || key.type !== "Identifier" ? at.lower(key) : literal(key.name);
}

export const keyOf = ({ key, computed }: Pick<Property, "computed"> & { key: AnyNode }, at: Lowering): Node =>
  keyNode(key, computed, at);
export const memberKey = ({ property, computed }: MemberExpression, at: Lowering): Node =>
  keyNode(property, computed, at);

/** Gives a pattern's variables their parts of a value. */
export function bind(pattern: Pattern, value: Node, isDeclaration: boolean, at: Lowering): Node {
  const part = (inner: Pattern, of: Node): Node => bind(inner, of, isDeclaration, at);
  switch (pattern.type) {
    case "Identifier":
      return bindName(pattern, value, isDeclaration, at);
    case "MemberExpression":
      return node({ op: "put", object: at.lower(pattern.object), key: memberKey(pattern, at), value });
    case "AssignmentPattern": {
      const orDefault = (given: () => Node): Node =>
        choose(
          binary("===", given(), literal(undefined)),
          at.lower(pattern.right),
          callOf(INTRINSICS.present, given(), literal(undefined)),
        );
      return part(pattern.left, withValue(value, orDefault));
    }
    case "ArrayPattern":
      return withValue(callOf(INTRINSICS.iterable, value), (items) =>
        sequence(
          ...pattern.elements.flatMap((element, i) => {
            if (element?.type !== "RestElement") return element ? part(element, get(items(), literal(i))) : [];
            return part(
              element.argument,
              callOf(INTRINSICS.range, items(), literal(i), get(items(), literal("length"))),
            );
          }),
        ),
      );
    case "ObjectPattern":
      return withValue(value, (object) =>
        sequence(
          callOf(INTRINSICS.expect, binary("!=", object(), literal(null))),
          ...pattern.properties.map((property, i, all) => {
            if (property.type === "Property") return part(property.value, get(object(), keyOf(property, at)));
            const taken = all.slice(0, i) as Property[];
            if (taken.some(({ computed }) => computed)) return refusal("it has a computed key before a rest");
            const others = (rest: () => Node): Node =>
              sequence(callOf(INTRINSICS.copyFields, rest(), object(), ...taken.map((one) => keyOf(one, at))), rest());
            return part(property.argument, withValue(node({ op: "object" }), others));
          }),
        ),
      );
    default:
      return refusal("it has a pattern that is not known");
  }
}

function bindName({ name }: Identifier, value: Node, isDeclaration: boolean, { scope }: Lowering): Node {
  const found = scope.find(name);
  if (!found) return refusal(`it assigns to the captured variable ${name}`);
  if (isDeclaration) return declare(found, value);
  return scope.isConstant(found) ? refusal(`it assigns to the constant ${name}`) : assign(found, value);
}

/** Reads and writes a variable or a member, whose object and key are evaluated once. */
export function update(
  target: AnyNode,
  at: Lowering,
  change: (read: () => Node, write: (value: Node) => Node) => Node,
): Node {
  if (target.type !== "MemberExpression") {
    return change(
      () => at.lower(target),
      (value) => bind(target as Pattern, value, false, at),
    );
  }
  return withValue(at.lower(target.object), (object) =>
    withValue(memberKey(target, at), (key) =>
      change(
        () => get(object(), key()),
        (value) => node({ op: "put", object: object(), key: key(), value }),
      ),
    ),
  );
}
