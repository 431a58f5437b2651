import { toText } from "../../../values/text.js";
import { compressing, compressionSuffix } from "../../codecs/registry.js";
import type { NamedPartOptions } from "../common-options.js";
import type { FileWriterFormat } from "../format.js";
import { extensionSuffix } from "../options.js";
import { Losses } from "../rows/losses.js";
import { TextAudit } from "./audits.js";
import { TextOutput } from "./text-output.js";

export const textWriter: FileWriterFormat<NamedPartOptions> = {
  options: ["extension"],
  suffix: ({ extension, compression }) => extensionSuffix(extension) + compressionSuffix(compression),
  async open(file, { compression }, io) {
    const output = new TextOutput(await compressing(file, compression));
    const audit = new TextAudit(new Losses(io));
    return {
      write(records) {
        const lines = records.map((record) => toText(record, 0, audit));
        lines.push("");
        const text = lines.join("\n");
        if (!text.isWellFormed()) for (const line of lines) audit.losses.checkText("", line);
        return output.write(text);
      },
      encoded: { form: "lines", write: (bytes) => output.writeBytes(bytes) },
      close: () => output.close(),
    };
  },
};
