import { SetupError, say } from '../setup/shell.ts';

/** Runs the body of a command, and shows a failure of set-up without a stack. */
export async function runCommand(body: () => Promise<void> | void): Promise<void> {
  try {
    await body();
  } catch (error) {
    if (!(error instanceof SetupError)) throw error;
    say(error.message);
    process.exit(1);
  }
}
