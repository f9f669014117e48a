import type { Contrast } from '../../common/app/contrast.ts';
import type { Point } from '../../common/geometry.ts';
import type { Opener } from './opener.ts';
import type { Scenes } from './scenes.ts';
import type { AppStore } from './store.ts';

export interface InspectorParts {
  store: AppStore;
  scenes: Scenes;
  opener: Opener;
}

/** What the contrast panel and the readout ask of the picture on screen. */
export class Inspector {
  readonly #parts: InspectorParts;

  constructor(parts: InspectorParts) {
    this.#parts = parts;
  }

  async setContrast(contrast: Contrast): Promise<void> {
    const { store, scenes, opener } = this.#parts;
    const { picture } = scenes;
    if (!picture) return;
    if (String(contrast.bands) !== String(picture.contrast.bands)) return opener.showBands(contrast);
    picture.setContrast(contrast);
    store.setState({ contrast: picture.contrast });
  }

  async probe(point: Point): Promise<void> {
    const { store, scenes } = this.#parts;
    const { picture } = scenes;
    const values = store.getState().isPlaying ? [] : await picture?.samplesAt(point);
    if (values && picture === scenes.picture) store.setState({ samples: { point, values } });
  }
}
