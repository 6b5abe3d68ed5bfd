// Handing the reader a file.

import { post } from "./api.js";

const START_OF_A_FORMULA = /^[=+\-@\t\r]/;
/** Without this mark at its start, Excel would not read a file as UTF-8. */
const BYTE_ORDER_MARK = "\ufeff";
const KEEP_FILE_MS = 60_000;

/** Saves rows as CSV. Numbers are unrounded, and a missing figure is an empty cell. */
export function saveCsv(fileName, rows) {
  const lines = rows.map((row) => `${row.map(csvCell).join(",")}\r\n`);
  saveFile(fileName, new Blob([BYTE_ORDER_MARK, ...lines], { type: "text/csv" }));
}

function csvCell(value) {
  if (value == null || typeof value === "number") {
    return value ?? "";
  }
  // An apostrophe stops a spreadsheet from running a user's text as a formula.
  const text = START_OF_A_FORMULA.test(value) ? `'${value}` : String(value);
  return `"${text.replaceAll('"', '""')}"`;
}

/** Has the gateway write a file about a book, and saves it. gateway/desk/downloads.py lists what it can. */
export async function saveDownload(what, { portfolio, format, query, fileName, signal }) {
  const response = await post(`downloads/${what}`, { query, form: new URLSearchParams({ portfolio, format }), signal });
  saveFile(`${fileName}.${format}`, await response.blob());
}

export function saveFile(fileName, blob) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(blob);
  link.download = fileName;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), KEEP_FILE_MS);
}

/** Joins some words into a file's name: ["main", "By region"] gives "main-by-region". */
export function fileNameOf(parts) {
  const words = parts
    .join(" ")
    .toLowerCase()
    .match(/[\p{L}\p{N}]+/gu);
  return words?.join("-") ?? "housetick";
}
