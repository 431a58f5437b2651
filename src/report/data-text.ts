import { escapeInQuotes, hasControls } from "../messages/printing.js";

/** Data as JSON or YAML that parses to the same values, and holds no raw control character. */
export async function dataText(data: unknown, format: "json" | "yaml"): Promise<string> {
  if (format === "json") return `${escapeInQuotes(JSON.stringify(data, null, 2))}\n`;
  const { Document, visit } = await import("yaml");
  const document = new Document(data);
  visit(document, {
    Scalar(_key, scalar) {
      if (typeof scalar.value === "string" && hasControls(scalar.value)) scalar.type = "QUOTE_DOUBLE";
    },
  });
  return escapeInQuotes(document.toString({ doubleQuotedAsJSON: true }));
}
