import { Pause, Play } from 'lucide-react';
import type { ReactElement } from 'react';
import type { PictureInfo } from '../../common/app/picture.ts';
import { act } from './bridge.ts';
import { IconButton } from './controls.tsx';
import { useApp } from './store.ts';

/** Where in an animation the picture is, for the status bar. */
export function Playback({ picture }: { picture: PictureInfo }): ReactElement {
  const isPlaying = useApp((state) => state.isPlaying);
  if (picture.animation !== 'playable') return <span className="caution">Animated: only the first frame is shown</span>;
  return (
    <>
      <span className="stepper">
        <IconButton
          icon={isPlaying ? Pause : Play}
          label={isPlaying ? 'Pause' : 'Play'}
          keys="Space"
          onClick={() => act({ type: 'togglePlay' })}
        />
      </span>
      <span>{isPlaying ? `${picture.pageCount} frames` : `Frame ${picture.page + 1} of ${picture.pageCount}`}</span>
    </>
  );
}

/** A menu's shortcut would take the space bar from text fields and buttons too. */
export function playOnSpace({ key, repeat, target }: KeyboardEvent): void {
  const isOnCanvas = target === document.body || target === document.getElementById('canvas');
  if (key === ' ' && !repeat && isOnCanvas) act({ type: 'togglePlay' });
}
