import { type ReactElement, useState } from 'react';
import {
  COLOUR_MAPS,
  type ColourMap,
  type Contrast,
  completed,
  GAMMA_RANGE,
  type Tones,
} from '../../common/app/contrast.ts';
import type { PictureInfo } from '../../common/app/picture.ts';
import { clamp } from '../../common/geometry.ts';
import { act } from './bridge.ts';
import { Segmented, SidePanel } from './controls.tsx';
import { useApp, useShownPicture } from './store.ts';

const SLIDER_STEPS = 1000;
const capitalised = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);

function choose(contrast: Contrast): void {
  useApp.setState({ contrast }); // Ahead of the main process, so that a slider does not lag behind the hand.
  act({ type: 'setContrast', contrast });
}

const change = (part: Contrast): void => choose({ ...useApp.getState().contrast, ...part });

/** The values along the histogram and the sliders: all of the data, and the automatic points. */
function axisOf({ low, high, black, white, isWhole }: Tones) {
  const [from, to] = [Math.min(low, black), Math.max(high, white)];
  const decimals = isWhole ? 0 : clamp(Math.ceil(-Math.log10((to - from) / SLIDER_STEPS)), 0, 100);
  return {
    share: (value: number) => (value - from) / (to - from),
    value: (share: number) => from + share * (to - from),
    round: (value: number) => Number(value.toFixed(decimals)),
  };
}

function Histogram({ tones, contrast }: { tones: Tones; contrast: Contrast }): ReactElement {
  const { share } = axisOf(tones);
  const { black, white, gamma, map } = completed(contrast, tones);
  // By the square root, or one large background would flatten all the rest.
  const tallest = Math.sqrt(Math.max(1, ...tones.bins));
  const [left, right] = [share(tones.low), share(tones.high)];
  const bars = tones.bins.map(
    (count, i) => `V${1 - Math.sqrt(count) / tallest}H${left + ((right - left) * (i + 1)) / tones.bins.length}`,
  );
  const curve = Array.from(
    { length: 33 },
    (_, i) => `${share(black + (white - black) * (i / 32) ** gamma)},${1 - i / 32}`,
  );
  const colours = COLOUR_MAPS[tones.colours === 1 ? map : 'grey'].map((colour) => `#${colour}`);
  return (
    <div className="histogram">
      <svg viewBox="0 0 1 1" preserveAspectRatio="none" role="img" aria-label="Histogram">
        <path d={`M${left},1${bars.join('')}V1Z`} />
        <polyline points={curve.join(' ')} />
      </svg>
      <div style={{ background: `linear-gradient(to right, ${colours.join()})` }} />
    </div>
  );
}

interface SettingProps {
  label: string;
  value: number;
  /** Between the value and the slider's place, from 0 to 1. */
  scale: ReturnType<typeof axisOf>;
  onChange(value: number): void;
}

/** A slider to find a value with, and a field to give it exactly. */
function Setting({ label, value, scale, onChange }: SettingProps): ReactElement {
  const [typed, setTyped] = useState<string>();
  return (
    <fieldset className="field setting">
      <legend>{label}</legend>
      <input
        type="range"
        aria-label={label}
        max={SLIDER_STEPS}
        value={scale.share(value) * SLIDER_STEPS}
        onChange={({ target }) => onChange(scale.round(scale.value(target.valueAsNumber / SLIDER_STEPS)))}
      />
      <input
        type="number"
        step="any"
        aria-label={`${label}, exactly`}
        value={typed ?? (Math.abs(scale.round(value) - value) < 1e-4 * Math.abs(value) ? scale.round(value) : value)}
        onChange={({ target }) => {
          setTyped(target.value);
          if (Number.isFinite(target.valueAsNumber)) onChange(target.valueAsNumber);
        }}
        onBlur={() => setTyped(undefined)}
      />
    </fieldset>
  );
}

const GAMMA_SCALE = {
  share: (gamma: number) => Math.log(gamma / GAMMA_RANGE.min) / Math.log(GAMMA_RANGE.max / GAMMA_RANGE.min),
  value: (share: number) => GAMMA_RANGE.min * (GAMMA_RANGE.max / GAMMA_RANGE.min) ** share,
  round: (gamma: number) => Number(gamma.toFixed(2)),
};

function Bands({ picture, contrast }: { picture: PictureInfo; contrast: Contrast }): ReactElement {
  const { bands = [], map, gamma } = contrast;
  // Other bands have another range, so the points become automatic again.
  const pick = (next: number[]) => choose({ map, gamma, bands: next.length > 0 ? next : undefined });
  const names = bands.length === 1 ? ['Band'] : ['Red', 'Green', 'Blue'];
  return (
    <>
      <Segmented
        label="Bands"
        options={[
          [0, 'As stored'],
          [1, 'One'],
          [3, 'Three'],
        ]}
        value={bands.length}
        onChange={(count) => pick(Array.from({ length: count }, (_, i) => Math.min(i, picture.channels - 1)))}
      />
      <div className="bands">
        {bands.map((band, place) => (
          <label className="field" key={names[place]}>
            <span>{names[place]}</span>
            <select value={band} onChange={({ target }) => pick(bands.with(place, Number(target.value)))}>
              {Array.from({ length: picture.channels }, (_, i) => i).map((option) => (
                <option key={option} value={option}>
                  {option + 1}
                </option>
              ))}
            </select>
          </label>
        ))}
      </div>
    </>
  );
}

function Controls({ picture, tones }: { picture: PictureInfo; tones: Tones }): ReactElement {
  const contrast = useApp((state) => state.contrast) ?? {};
  const { black, white, gamma, map } = completed(contrast, tones);
  const axis = axisOf(tones);
  return (
    <>
      <Histogram tones={tones} contrast={contrast} />
      <Setting label="Black point" value={black} scale={axis} onChange={(value) => change({ black: value })} />
      <Setting label="White point" value={white} scale={axis} onChange={(value) => change({ white: value })} />
      <Setting
        label="Gamma"
        value={gamma}
        scale={GAMMA_SCALE}
        onChange={(value) => change({ gamma: clamp(value, GAMMA_RANGE.min, GAMMA_RANGE.max) })}
      />
      {tones.colours === 1 && (
        <Segmented<ColourMap>
          label="Colour map"
          options={Object.keys(COLOUR_MAPS).map((name) => [name as ColourMap, capitalised(name)] as const)}
          value={map}
          onChange={(next) => change({ map: next })}
        />
      )}
      {picture.channels > 1 && <Bands picture={picture} contrast={contrast} />}
      <div className="actions">
        <button
          type="button"
          disabled={tones.low === tones.high}
          onClick={() => change({ black: tones.low, white: tones.high })}
        >
          Stretch to the data
        </button>
        <button type="button" onClick={() => choose({})}>
          Reset
        </button>
      </div>
    </>
  );
}

export function ContrastPanel(): ReactElement {
  const picture = useShownPicture();
  const tones = useApp((state) => state.tones);
  return (
    <SidePanel title="Contrast">
      {picture && tones ? (
        <Controls picture={picture} tones={tones} />
      ) : (
        <p className="quiet">Open a picture to set its contrast here.</p>
      )}
    </SidePanel>
  );
}
