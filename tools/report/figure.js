// A figure is plain data in the result's own units. It is drawn, and saved as PNG and as CSV.

/**
 * @typedef {Object} Axis
 * @property {string} name
 * @property {string} [unit] one that starts with % shows fractions as percentages
 * @property {string[]} [categories] the labels of positions 0, 1, 2 and so on
 * @property {boolean} [log]
 * @property {boolean} [whole] has ticks at whole numbers only
 * @property {number[]} [include] values that stay in view
 * @property {number[]} [range] exact limits
 */

/**
 * @typedef {Object} Datum
 * @property {number} x
 * @property {?number} y null where there is no value
 * @property {number} [low]
 * @property {number} [high]
 * @property {string} [name]
 * @property {string} [tag] written beside the mark
 * @property {{x: number, y: number}} [from] where a link to this mark starts
 */

/**
 * @typedef {Object} Style
 * @property {string} colour
 * @property {'bar'|'band'} [area]
 * @property {'solid'|'dashed'|'dotted'} [line]
 * @property {string} [marker] a point style of Chart.js; `line` is a level mark
 * @property {number} [radius] of the marker, in pixels
 * @property {boolean} [hollow]
 * @property {'dashed'|'dotted'} [link] how links to its marks are drawn, if not solid
 * @property {boolean} [ribbon] joins the intervals into a band
 * @property {number} [shift] along an axis of categories, to set marks side by side
 */

/** @typedef {Style & {label: string, data: Datum[]}} Series */

/**
 * @typedef {Object} Figure
 * @property {string} id names its files
 * @property {string} title
 * @property {string} [scope] what part of the result it shows; the image repeats it
 * @property {string} caption
 * @property {Axis} x
 * @property {Axis} y
 * @property {Series[]} series
 * @property {Array<Style & {label: string, startsRow?: boolean}>} [legend] by default, the series
 * @property {Array<Array<string|number>>} [rows] the CSV, if it is not the series' data
 */

/** Okabe and Ito's colours, which stay distinct with colour blindness; yellow is too pale. */
const PALETTE = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#222222'];
const [BLUE, VERMILION, GREEN] = PALETTE;
const INK = '#1c2733';
const GREY = '#5b6773';
const MARKERS = ['circle', 'rect', 'triangle', 'rectRot'];
const DASHES = {
  dashed: [7, 4],
  dotted: [2, 3]
};

/** The colour of curve `index` of `count`: from the palette, or else along the viridis ramp. */
function curveColour(index, count) {
  if (count <= PALETTE.length) return PALETTE[index];
  const stops = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [208, 200, 30]];
  const at = index / (count - 1) * (stops.length - 1);
  const below = Math.min(Math.floor(at), stops.length - 2);
  const mixed = stops[below].map((from, i) => from + (stops[below + 1][i] - from) * (at - below));
  return `#${mixed.map((part) => Math.round(part).toString(16).padStart(2, '0')).join('')}`;
}

/** @param {number} x @param {Estimate|number|null|undefined} value @return {Datum} */
function datum(x, value) {
  if (value?.mean === undefined) return {x, y: value ?? null};
  return {x, y: value.mean, low: value.low, high: value.high};
}

/** What a value is multiplied by for display. @param {{unit?: string}} axis */
function displayScale(axis) {
  return axis.unit?.startsWith('%') ? 100 : 1;
}

/** @param {Axis} axis */
function axisTitle({name, unit}) {
  return unit ? `${name} (${unit})` : name;
}

/** Where mark `index` of `count` stands within one category. */
function sideBySide(index, count) {
  return (index - (count - 1) / 2) * Math.min(0.22, 0.7 / count);
}

/** A sentence about the values that a figure lacks, if any. @param {number} count */
function gapsNote(count) {
  return count > 0 ?
      ` Not drawn, because too few blocks were observed: ${counted(count, 'value')}.` :
      '';
}
