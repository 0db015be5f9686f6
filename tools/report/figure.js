// A figure is plain data in the result's own units. It is drawn, and saved as PNG and as CSV.

/**
 * @typedef {Object} Axis
 * @property {string} name
 * @property {string} [unit]
 * @property {number} [scale] what a value is multiplied by for display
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
 * @property {string} [scope] what part of the result it shows; its files repeat it
 * @property {string} caption
 * @property {string} [leftOut] what there was no room for
 * @property {Axis} x
 * @property {Axis} y
 * @property {Series[]} series
 * @property {Array<Style & {label: string, startsRow?: boolean}>} [legend] by default, the series
 * @property {Array<Array<string|number>>} [rows] the CSV, if it is not the series' data
 */

const [BLUE, VERMILION, GREEN] = ['#0072b2', '#d55e00', '#009e73'];
const INK = '#1c2733';
const GREY = '#5b6773';
const DASHES = {
  dashed: [7, 4],
  dotted: [2, 3]
};

/** @param {Axis} axis */
function displayScale(axis) {
  return axis.scale ?? 1;
}

/** @param {Axis} axis */
function axisTitle({name, unit}) {
  return unit ? `${name} (${unit})` : name;
}
