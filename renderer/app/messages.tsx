import { CircleAlert, CircleCheck, Hand, Hourglass, TriangleAlert, X } from 'lucide-react';
import { type ReactElement, useEffect } from 'react';
import type { Notice, Task } from '../../common/app/protocol.ts';
import { act } from './bridge.ts';
import { IconButton } from './controls.tsx';
import { useApp, useUi } from './store.ts';

/** Good news goes by itself. Bad news stays until it is dismissed or out of date. */
const GOOD_NEWS_MS = 4000;

function NoticeCard({ id, kind, text }: Notice): ReactElement {
  useEffect(() => {
    const timer = kind === 'done' ? setTimeout(() => act({ type: 'dismiss', id }), GOOD_NEWS_MS) : undefined;
    return () => clearTimeout(timer);
  }, [id, kind]);
  const Icon = { error: CircleAlert, warning: TriangleAlert, done: CircleCheck }[kind];
  return (
    <div className={`card ${kind}`} role={kind === 'done' ? 'status' : 'alert'}>
      <Icon size={18} aria-hidden />
      <p>{text}</p>
      <IconButton icon={X} label="Dismiss" onClick={() => act({ type: 'dismiss', id })} />
    </div>
  );
}

function TaskCard({ id, label, progress }: Task): ReactElement {
  return (
    <div className="card task">
      <label>
        <span>{label}</span>
        <progress value={progress} />
      </label>
      <button type="button" onClick={() => act({ type: 'cancel', id })}>
        Cancel
      </button>
    </div>
  );
}

function StallCard(): ReactElement {
  return (
    <div className="card error" role="alert">
      <Hourglass size={18} aria-hidden />
      <p>The renderer is not responding.</p>
      <button type="button" onClick={() => useUi.getState().canvas?.restart()}>
        Restart it
      </button>
    </div>
  );
}

function Hint(): ReactElement {
  return (
    <div className="card" role="note">
      <Hand size={18} aria-hidden />
      <p>
        <b>Drag</b> to pan · <b>wheel</b> or <b>pinch</b> to zoom · <b>Alt-drag</b> to rotate
      </p>
      <button type="button" onClick={() => act({ type: 'prefer', preferences: { hasSeenHint: true } })}>
        Got it
      </button>
    </div>
  );
}

export function Messages(): ReactElement {
  const notices = useApp((state) => state.notices);
  const tasks = useApp((state) => state.tasks);
  const hasCanvas = useApp((state) => state.renderer !== undefined);
  const hasSeenHint = useApp((state) => state.preferences.hasSeenHint);
  const isStalled = useUi((state) => state.status.phase === 'stalled');
  return (
    <div className="messages">
      {hasCanvas && isStalled && <StallCard />}
      {notices.map((notice) => (
        <NoticeCard key={notice.id} {...notice} />
      ))}
      {tasks.map((task) => (
        <TaskCard key={task.id} {...task} />
      ))}
      {hasCanvas && !hasSeenHint && <Hint />}
    </div>
  );
}
