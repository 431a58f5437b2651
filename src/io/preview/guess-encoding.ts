import { isUtf8 } from "node:buffer";
import { unmarkedUtf16 } from "../formats/text/encodings.js";

/** By the detector's name. Of two that it finds equally likely, the first is taken. */
const OTHER_SCRIPTS: Record<string, string> = {
  GB18030: "gb18030",
  Big5: "big5",
  Shift_JIS: "shift_jis",
  "EUC-JP": "euc-jp",
  "EUC-KR": "euc-kr",
  "windows-1251": "windows-1251",
  "KOI8-R": "koi8-r",
  "ISO-8859-7": "windows-1253",
  "windows-1253": "windows-1253",
  "windows-1256": "windows-1256",
};
const LATIN: Record<string, string> = {
  "ISO-8859-1": "windows-1252",
  "windows-1252": "windows-1252",
  "ISO-8859-2": "iso-8859-2",
  "windows-1250": "windows-1250",
  "ISO-8859-9": "windows-1254",
  "windows-1254": "windows-1254",
};
/** Below this, the detector has seen an invalid sequence or no sign at all. */
const LEAST_CONFIDENCE = 10;

/** The likeliest encoding of a file without a byte-order mark that starts with `head`. Nothing for UTF-8. */
export async function guessEncoding(head: Buffer, isWhole: boolean): Promise<string | undefined> {
  const wide = unmarkedUtf16(head);
  if (wide) return wide;
  const pieces = head.toString("latin1").split(/[\0-?]+/);
  // The last may end in half a character. Those of ASCII alone would blur the statistics.
  const words = (isWhole ? pieces : pieces.slice(0, -1)).filter((word) => /[\x80-\xff]/.test(word));
  const invalid = words.filter((word) => !isUtf8(Buffer.from(word, "latin1")));
  if (invalid.length * 2 <= words.length) return undefined;
  const sample = words.join(" ");
  const count = (pattern: RegExp): number => sample.match(pattern)?.length ?? 0;
  const isLatin = count(/[\x80-\xff]/g) < count(/[a-z]/gi);
  const names = isLatin ? LATIN : OTHER_SCRIPTS;
  const { analyse } = await import("chardet");
  const matches = analyse(isLatin ? head : Buffer.from(sample, "latin1"));
  const confidenceIn = (name: string): number => matches.find((match) => match.name === name)?.confidence ?? 0;
  const [best] = Object.keys(names).sort((a, b) => confidenceIn(b) - confidenceIn(a));
  return confidenceIn(best) >= LEAST_CONFIDENCE ? names[best] : "windows-1252";
}
