import type { PresentedFrame } from 'pixelpane/react';
import { type ReactElement, useCallback, useRef, useState } from 'react';
import { useFrames } from '../frames.ts';
import { FrameHistory, HISTORY_LENGTH, REST_MS, type Sample } from './frame-history.ts';

/** Slow enough that watching does not spoil what is watched. */
const REFRESH_MS = 200;

/** The graph's height is two display frames at 60 Hz. */
const GRAPH_MS = 2000 / 60;

const milliseconds = (value: number | undefined): string => (value === undefined ? '–' : value.toFixed(1));

/** An SVG path with one bar for each sample, the newest on the right. */
function bars(samples: Sample[], heightOf: (sample: Sample) => number): string {
  const first = HISTORY_LENGTH - samples.length;
  return samples.map((sample, i) => `M${first + i + 0.5} ${GRAPH_MS}v${-heightOf(sample).toFixed(1)}`).join('');
}

export function Timings(): ReactElement {
  const [history] = useState(() => new FrameHistory());
  const [now, setNow] = useState(0);
  const timer = useRef(0);

  useFrames(
    useCallback(
      (frame: PresentedFrame) => {
        const refresh = (): void => {
          const isMoving = performance.now() - (history.samples.at(-1)?.time ?? 0) < REST_MS;
          timer.current = isMoving ? window.setTimeout(refresh, REFRESH_MS) : 0;
          setNow(performance.now());
        };
        history.add(frame, performance.now());
        if (!timer.current) refresh();
      },
      [history],
    ),
  );

  const { samples } = history;
  const interval = history.average('interval');
  const isAtRest = now - (samples.at(-1)?.time ?? 0) >= REST_MS;
  const figures = [
    ['rate', interval && !isAtRest ? Math.round(1000 / interval) : 'Idle', 'frames/s'],
    ['render', milliseconds(history.average('renderTime')), 'render ms'],
    ['present', milliseconds(history.average('presentTime')), 'present ms'],
    ['latency', milliseconds(history.average('latency')), 'latency ms'],
  ] as const;
  return (
    <section aria-label="Timings">
      <dl className="figures">
        {figures.map(([name, value, unit]) => (
          <div key={name} className={name}>
            <dt>{unit}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
      <svg className="graph" viewBox={`0 0 ${HISTORY_LENGTH} ${GRAPH_MS}`} preserveAspectRatio="none" role="img">
        <title>Frame times. The line marks 60 frames a second.</title>
        <path className="rate" d={bars(samples, (sample) => sample.interval ?? 0)} />
        <path className="present" d={bars(samples, (sample) => sample.renderTime + sample.presentTime)} />
        <path className="render" d={bars(samples, (sample) => sample.renderTime)} />
        <line x2={HISTORY_LENGTH} y1={GRAPH_MS / 2} y2={GRAPH_MS / 2} />
      </svg>
    </section>
  );
}
