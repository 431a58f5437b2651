import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { DIST_URL } from "../../platform/dist.js";
import type { Batch } from "./entries.js";

const asset = (name: string): string => readFileSync(new URL(name, DIST_URL), "utf8");
const allowing = (text: string): string => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;

/** The whole page as one file. Its policy lets nothing run but its own script, and nothing load at all. */
export function renderPage(batch: Batch): string {
  const [script, style] = [asset("page.js"), asset("page.css")];
  const policy = `default-src 'none'; script-src ${allowing(script)}; style-src ${allowing(style)}; img-src data:`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}${batch.live ? "; connect-src 'self'" : ""}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>rddjs</title>
<link rel="icon" href="data:,">
<style>${style}</style>
</head>
<body>
<noscript>This page needs JavaScript. rdd run --report run.json gives its figures as data.</noscript>
<div id="page"></div>
<script type="application/json" id="batch">${JSON.stringify(batch).replaceAll("<", "\\u003c")}</script>
<script>${script}</script>
</body>
</html>
`;
}
