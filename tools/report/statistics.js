// Extents, for layout. All statistics come from the program.

/** The least and the greatest, for lists too long to spread into arguments. */
function extent(values) {
  return values.reduce(
      ([least, most], value) => [Math.min(least, value), Math.max(most, value)],
      [Infinity, -Infinity]);
}
