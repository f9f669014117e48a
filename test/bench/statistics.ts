export function percentile(values, fraction) {
  const sorted = values.toSorted((a, b) => a - b);
  const at = (sorted.length - 1) * fraction;
  return (sorted[Math.floor(at)] + sorted[Math.ceil(at)]) / 2;
}

export const median = (values) => percentile(values, 0.5);

/** Runs the contenders in turn, round after round, each round starting with another. Gives each one's results. */
export async function alternate(rounds, contenders) {
  const names = Object.keys(contenders);
  const results = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const name of names.map((_, i) => names[(i + round) % names.length])) {
      results[name].push(await contenders[name]());
    }
  }
  return results;
}

/** The median of the rounds' ratios. */
export const ratio = (above, below, pick = (value) => value) =>
  median(above.map((run, i) => pick(run) / pick(below[i])));
