// The linters and the type checker. Each throws with its findings.
import { run, runTool } from './setup/shell.ts';
import { filesIn } from './setup/stamp.ts';

/** One for each runtime, so that no layer can use another's globals. */
const TYPE_PROJECTS = ['.', 'main', 'renderer', 'renderer/preload', 'renderer/worker', 'scripts'];

const nativeSources = (): string[] =>
  filesIn(['native', 'examples', 'test']).filter(
    (file) => /\.(c|cpp|h)$/.test(file) && !/node_modules|build\b/.test(file),
  );

const clangFormat = (...flags: string[]): string =>
  run('clang-format', ['--style=file:native/.clang-format', ...flags, ...nativeSources()]);

/** Versions of clang-format disagree, so only the one that the code is formatted with is asked. */
const hasOurClangFormat = (): boolean =>
  process.platform === 'linux' && /version 14\./.test(run('clang-format', ['--version']));

export function lint(): void {
  runTool('@biomejs/biome', 'biome', ['ci', '--error-on-warnings']);
  if (hasOurClangFormat()) clangFormat('--dry-run', '--Werror');
}

export function checkTypes(): void {
  for (const project of TYPE_PROJECTS) runTool('typescript', 'tsc', ['--project', project]);
}

export function format(): void {
  runTool('@biomejs/biome', 'biome', ['check', '--write']);
  if (hasOurClangFormat()) clangFormat('-i');
}
