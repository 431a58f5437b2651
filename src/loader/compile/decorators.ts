// The helpers of `experimentalDecorators` are written into the file that uses them, where they travel like its own
// functions. Each takes the one line of the import that it replaces, so the source map holds.

const HELPERS: Record<string, string> = {
  decorate: `(decorators, target, key, descriptor) {
    const isClass = arguments.length < 3;
    let result = isClass ? target : descriptor === null ? Object.getOwnPropertyDescriptor(target, key) : descriptor;
    if (typeof Reflect.decorate === "function") result = Reflect.decorate(decorators, target, key, isClass ? undefined : result);
    else for (const decorator of decorators.toReversed()) {
      if (decorator) result = (isClass ? decorator(result) : decorator(target, key, result)) || result;
    }
    if (!isClass && result) Object.defineProperty(target, key, result);
    return result;
  }`,
  decorateParam: "(index, decorator) { return (target, key) => { decorator(target, key, index); }; }",
  decorateMetadata: `(key, value) { if (typeof Reflect.metadata === "function") return Reflect.metadata(key, value); }`,
};

/** The name under which the file calls the helper of `emitDecoratorMetadata`. */
export const METADATA_HELPER = /^_decorateMetadata\d*$/;

export function inlineHelpers(code: string): string {
  return code.replace(/^import (\w+) from "@oxc-project\/runtime\/helpers\/(\w+)";$/gm, (line, local, name) =>
    name in HELPERS ? `function ${local}${HELPERS[name].replace(/\s+/g, " ")}` : line,
  );
}
