// pixelpane/preload. A CanvasHost brings this by itself. Use it as a window's preload, or import it from your own, only
// where the page loads before the host is made.
import { exposeBridge } from './bridge.ts';

exposeBridge();
