// npm start [-- VIDEO]
import { spawn } from 'node:child_process';
import path from 'node:path';
import { app, BrowserWindow, dialog } from 'electron';
import { CanvasHost, FrameStream } from 'pixelpane/main';

const [width, height] = [1280, 720];
const [, , file] = process.argv.filter((argument) => !argument.startsWith('-'));

function play(stream: FrameStream): void {
  const input = file ? ['-stream_loop', '-1', '-i', path.resolve(file)] : ['-f', 'lavfi', '-i', 'testsrc2=hd720:60'];
  const scale = `scale=${width}:${height}:force_original_aspect_ratio=decrease:out_color_matrix=bt709:out_range=limited`;
  const output = ['-vf', `${scale},format=yuv420p,pad=${width}:${height}:-1:-1`, '-f', 'rawvideo', '-'];
  const ffmpeg = spawn('ffmpeg', ['-v', 'error', '-re', ...input, ...output], { stdio: ['ignore', 'pipe', 'inherit'] });
  ffmpeg.on('error', ({ message }) => dialog.showErrorBox('ffmpeg cannot be started', message));
  ffmpeg.on('exit', (code) => code && !ffmpeg.killed && app.exit(code));
  app.on('quit', () => ffmpeg.kill('SIGKILL'));

  // A pipe's chunks have nothing to do with frames. `push` copies, so one buffer serves for all.
  const frame = Buffer.alloc(width * height * 1.5);
  let filled = 0;
  ffmpeg.stdout.on('data', (chunk: Buffer) => {
    for (let used = 0; used < chunk.length; ) {
      const copied = chunk.copy(frame, filled, used);
      used += copied;
      filled = (filled + copied) % frame.length;
      if (filled === 0) stream.push(frame, { width, height, format: 'I420', matrix: 'bt709', range: 'limited' });
    }
  });
}

app.whenReady().then(() => {
  const video = new FrameStream({ opaque: true });
  const window = new BrowserWindow({ width: 800, height: 600, useContentSize: true, autoHideMenuBar: true });
  new CanvasHost(window.webContents, { renderers: { video } });
  window.loadFile(path.join(import.meta.dirname, 'page/index.html'));
  play(video);
});
