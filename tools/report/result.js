// Reads what the page embeds. page.html joins all the scripts into one module, in order.

/** Integers that a double could round, such as 64-bit seeds, become strings of their digits. */
function parseExactly(json) {
  const stringOrNumber = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
  const quoteLong = (token) => /^\d{16,}$/.test(token) ? `"${token}"` : token;
  return JSON.parse(json.replace(stringOrNumber, quoteLong));
}
