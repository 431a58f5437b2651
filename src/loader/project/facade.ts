// An ES import takes only the names that Node can see without running the module. For the others the compiler adds
// the names to the specifier, and the hooks answer with a small module that reads them from the real one.
import type { Wanted } from "../resolve.js";

/** In an import cycle a class may not be there yet, which is no fault if only its type was meant. */
const READ_TYPE = `function read(name) { try { return real[name] ?? real.default?.[name]; } catch {} }`;

const readValue = (specifier: string): string => `function read(name, site) {
  if (name in real) return real[name];
  if (!site || name in Object(real.default)) return real.default?.[name];
  const summary = ${JSON.stringify(`The requested module '${specifier}' does not provide an export named '`)} + name + "'";
  throw Object.assign(new SyntaxError(summary + " (" + site.file + ":" + site.line + ")"), { code: "RDD_SYNTAX", summary, site });
}`;

/** The URL of a module that exports the wanted names of the one at `url`. */
export function facadeUrl(specifier: string, url: string | undefined, { names, areTypes }: Wanted): string {
  const unique = [...new Map(names.map((entry) => [entry[0], entry])).values()];
  const source = `${url ? `import * as real from ${JSON.stringify(url)};` : "const real = {};"}
${areTypes ? READ_TYPE : readValue(specifier)}
${unique.map((args, i) => `const $${i} = read(...${JSON.stringify(args)});`).join("")}
export { ${unique.map(([name], i) => `$${i} as ${JSON.stringify(name)}`)} };`;
  return `data:text/javascript;base64,${Buffer.from(source).toString("base64")}`;
}
