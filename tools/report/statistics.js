// Sums and extents, for layout. All statistics come from the program.

/** @param {Array} items @param {function(*): number} read */
function sumOf(items, read) {
  return items.reduce((sum, item) => sum + read(item), 0);
}

/** The least and the greatest, for lists too long to spread into arguments. */
function extent(values) {
  return values.reduce(
      ([least, most], value) => [Math.min(least, value), Math.max(most, value)],
      [Infinity, -Infinity]);
}
