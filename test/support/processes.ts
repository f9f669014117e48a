// What Linux says about running processes.
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';

function read(pid, file) {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'utf8');
  } catch {
    return ''; // It has ended.
  }
}

const statFields = (pid) => read(pid, 'stat').split(') ').at(-1).split(' ');
const kilobytes = (text, key) => Number(new RegExp(`^${key}:\\s+(\\d+)`, 'm').exec(text)?.[1] ?? 0);

export const isRunning = (pid) => !['', 'Z'].includes(statFields(pid)[0]);

export const commandOf = (pid) => read(pid, 'cmdline').replaceAll('\0', ' ');

export const allProcesses = () => readdirSync('/proc').map(Number).filter(Boolean);

/** The process and all its descendants. */
export function familyOf(pid) {
  const parents = allProcesses().map((other) => [other, Number(statFields(other)[1])]);
  const descend = (of) => [of, ...parents.filter(([, parent]) => parent === of).flatMap(([child]) => descend(child))];
  return descend(pid);
}

export const runnersOf = (pid) => familyOf(pid).filter((each) => /^\S*pixelpane-runner $/.test(commandOf(each)));

export function cpuMilliseconds(pid) {
  const fields = statFields(pid);
  return (Number(fields[11] ?? 0) + Number(fields[12] ?? 0)) * 10;
}

/** Anonymous and shared memory, with shared pages split among their users. File cache is not counted. */
export function memoryMegabytes(pid) {
  const text = read(pid, 'smaps_rollup');
  return (kilobytes(text, 'Pss_Anon') + kilobytes(text, 'Pss_Shmem')) / 1024;
}

/** What the process has given the system to write. A page of a file counts again only after it has been written. */
export const bytesToDisk = (pid) => kilobytes(read(pid, 'io'), 'write_bytes');

export const hasSeccomp = (pid) => kilobytes(read(pid, 'status'), 'Seccomp') === 2;

/** V8 reserves a terabyte at the start, so a leak of buffers shows only in VmData, the part that is writable. */
export const addressSpaceMegabytes = (pid, key = 'VmSize') => kilobytes(read(pid, 'status'), key) / 1024;

export const threadNames = (pid) =>
  readdirSync(`/proc/${pid}/task`).map((task) => read(pid, `task/${task}/comm`).trim());

export function targetOf(link) {
  try {
    return readlinkSync(link);
  } catch {
    return ''; // It has been closed.
  }
}

export const descriptors = (pid) =>
  readdirSync(`/proc/${pid}/fd`)
    .map((fd) => targetOf(`/proc/${pid}/fd/${fd}`))
    .filter(Boolean);

const isSegment = (text) => text.includes('/memfd:pixelpane');

/** The lines of /proc/PID/maps that show one of our segments. */
export const segmentMappings = (pid) => read(pid, 'maps').split('\n').filter(isSegment);

/** A nameless file of a page's storage, which both ends of the `file` transport have open. */
export const isFrameFile = (target) => /\/WebStorage\/.*\(deleted\)$/.test(target);

export const holdsFrameFile = (pid) => descriptors(pid).some(isFrameFile);

/** Everything that a canvas holds in a process. */
export function holdings(pid) {
  return {
    threads: threadNames(pid).filter((name) => name === 'pixelpane-draw').length,
    mappings: segmentMappings(pid).length,
    descriptors: descriptors(pid).filter(isSegment).length,
  };
}
