// Difficulty, hash power and the pace of blocks over time.

/** @typedef {Estimate & {least: number, most: ?number}} Level */

/**
 * @typedef {{time: number, difficulty: Level, hash_power: Level, block_interval: ?Level}}
 * CourseStep
 */

/** @type {Array<['difficulty'|'hash_power'|'block_interval', Axis, string]>} */
const COURSE_CHARTS = [
  ['difficulty', {name: 'Difficulty', unit: '× the first'}, 'The difficulty of the final chain.'],
  [
    'hash_power', {name: 'Hash power', unit: '× the first'},
    'The hash power at work, over that of the steady miners at time 0.'
  ],
  ['block_interval', {name: 'Block interval', unit: 's'}, 'The time between accepted blocks.'],
];

/**
 * @param {Point & {chain?: {course?: {replications: number, steps: CourseStep[]}}}} point
 * @return {Figure[]}
 */
function courseFigures({chain}) {
  const course = chain?.course;
  if (!course || course.steps.length < 2) return [];
  const {steps, replications} = course;
  const end = steps[steps.length - 1].time;
  const [unit, seconds] = end > 3 * 86400 ? ['days', 86400] :
      end > 3 * 3600                      ? ['hours', 3600] :
                                            ['s', 1];
  return COURSE_CHARTS.map(([field, y, about]) => {
    /** @param {function(Level): (Estimate|number|null)} read */
    const along = (read) => steps.map((step) => {
      const level = step[field];
      return datum(step.time / seconds, level && read(level));
    });
    /** @type {Series[]} */
    const series = [
      {
        label: 'Mean, with its 95% band',
        colour: BLUE,
        line: 'solid',
        ribbon: true,
        data: along((level) => level)
      },
      {label: 'Lowest replication', colour: GREY, line: 'dotted', data: along(({least}) => least)},
      {label: 'Highest', colour: GREY, line: 'dotted', data: along(({most}) => most)},
    ];
    const [low, high] = extent(series[0].data.map((at) => at.y).filter((value) => value !== null));
    return {
      id: `course-${field.replace('_', '-')}`,
      title: `${y.name} over time`,
      scope: `Over ${counted(replications, 'replication')}`,
      caption: `${about} Each value is a mean over ${numberText(2 * steps[0].time / seconds)} ${
          unit}, which hides quicker swings.`,
      x: {name: 'Time', unit},
      y: {...y, log: low > 0 && high > 20 * low},
      series: replications > 1 ? series : [{...series[0], label: 'Simulated'}],
    };
  });
}
