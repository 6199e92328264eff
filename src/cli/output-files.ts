/** Writes files so that they appear whole or not at all, and never over an input. */
import * as fs from 'node:fs';
import { basename, dirname, join, normalize, resolve } from 'node:path';
import { describeSystemError } from '../files.js';
import { fail } from '../syntax/diagnostics.js';

/** Files past this many are opened for each write, so that hundreds of them need no more descriptors. */
const MAX_OPEN_FILES = 32;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const DRAFT_NAME = /^\.p4emu-(\d+)-\d+\.partial$/;
let draftCount = 0;

function writing<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    fail(`cannot write '${path}': ${describeSystemError(error)}`);
  }
}

/** Follows links. 0 is standard input. */
function statOf(file: string | 0): fs.BigIntStats | undefined {
  try {
    return file === 0 ? fs.fstatSync(file, { bigint: true }) : fs.statSync(file, { bigint: true });
  } catch {
    return undefined;
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** A file that is being written under a hidden name. */
export class Draft {
  #descriptor?: number;

  constructor(
    /** As the user knows it. */
    readonly path: string,
    /** Where it is written. For a device or a pipe, that is `destination` itself. */
    private readonly place: string,
    readonly destination: string,
    keepOpen: boolean,
  ) {
    writing(path, () => {
      if (this.#hidden) fs.rmSync(place, { force: true });
      this.#descriptor = fs.openSync(place, this.#hidden ? 'ax' : 'a');
      if (!keepOpen && this.#hidden) this.close();
    });
  }

  get #hidden(): boolean {
    return this.place !== this.destination;
  }

  append(content: string | Uint8Array): void {
    writing(this.path, () => fs.appendFileSync(this.#descriptor ?? this.place, content));
  }

  /** Has `edit` change what is written, part by part. It returns how far on the next part starts. */
  revise(edit: (part: Uint8Array, position: number) => number): void {
    writing(this.path, () => {
      const descriptor = fs.openSync(this.place, 'r+');
      const room = new Uint8Array(1 << 16);
      try {
        for (
          let position = 0, count;
          (count = fs.readSync(descriptor, room, 0, room.length, position)) > 0;
        ) {
          const step = edit(room.subarray(0, count), position);
          fs.writeSync(descriptor, room, 0, count, position);
          position += step;
        }
      } finally {
        fs.closeSync(descriptor);
      }
    });
  }

  close(): void {
    const descriptor = this.#descriptor;
    this.#descriptor = undefined;
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }

  publish(): void {
    if (this.#hidden) writing(this.path, () => fs.renameSync(this.place, this.destination));
  }

  discard(): void {
    try {
      this.close();
      if (this.#hidden) fs.unlinkSync(this.place);
    } catch {
      // The failure that led here is the one to report, and a draft does not look like a result.
    }
  }
}

/**
 * The files of one command. They take their names together, at `commit`; if the process ends or is
 * interrupted before that, earlier files stay as they were.
 */
export class OutputFiles {
  readonly #inputs: { name: string; stat?: fs.BigIntStats }[];
  readonly #drafts: Draft[] = [];
  readonly #folders: { folder: string; names: RegExp }[] = [];

  /** `inputs` are the paths that the command reads; `-` is standard input. */
  constructor(inputs: readonly string[]) {
    this.#inputs = inputs.map((name) => ({ name, stat: statOf(name === '-' ? 0 : name) }));
  }

  /** Makes the folder. Files in it that match `names` and are not written again go at `commit`. */
  claimFolder(path: string, names: RegExp): void {
    // The system and `join` disagree about `..` after a link, so it is taken out first.
    const folder = path && normalize(path);
    if (statOf(folder)?.isDirectory() === false) fail(`cannot write into '${folder}': it is not a folder`);
    writing(folder, () => {
      fs.mkdirSync(folder, { recursive: true });
      fs.accessSync(folder, fs.constants.W_OK);
    });
    for (const name of writing(folder, () => fs.readdirSync(folder))) {
      if (names.test(name)) this.#protectInputs(join(folder, name));
    }
    this.#folders.push({ folder, names });
  }

  create(path: string): Draft {
    this.#protectInputs(path);
    const stat = statOf(path);
    if (stat?.isDirectory()) fail(`cannot write '${path}': it is a folder`);
    // A link or a pipe that the user names is written through. One that lies in a claimed folder is replaced.
    const through =
      stat &&
      !this.#folders.some(
        ({ folder, names }) => resolve(folder) === resolve(dirname(path)) && names.test(basename(path)),
      );
    const destination = through && stat.isFile() ? fs.realpathSync(path) : resolve(path);
    if (this.#drafts.some((draft) => draft.destination === destination))
      fail(`two outputs are both named '${path}'`);
    if (!stat) writing(path, () => fs.mkdirSync(dirname(destination), { recursive: true }));
    const place =
      through && !stat.isFile()
        ? destination
        : join(dirname(destination), `.p4emu-${process.pid}-${draftCount++}.partial`);
    if (this.#drafts.length === 0) this.#watchProcess('on');
    const draft = new Draft(path, place, destination, this.#drafts.length < MAX_OPEN_FILES);
    this.#drafts.push(draft);
    return draft;
  }

  write(path: string, content: string | Uint8Array): void {
    this.create(path).append(content);
  }

  commit(): void {
    for (const draft of this.#drafts) writing(draft.path, () => draft.close());
    for (const draft of this.#drafts) draft.publish();
    const written = new Set(this.#drafts.splice(0).map((draft) => draft.destination));
    this.#watchProcess('off');
    for (const { folder, names } of this.#folders) {
      for (const entry of writing(folder, () => fs.readdirSync(folder, { withFileTypes: true }))) {
        const path = join(folder, entry.name);
        const writer = DRAFT_NAME.exec(entry.name)?.[1];
        const stale = writer
          ? !isRunning(Number(writer))
          : names.test(entry.name) && !written.has(resolve(path));
        if (stale && !entry.isDirectory()) writing(path, () => fs.rmSync(path, { force: true }));
      }
    }
  }

  /** The end of the process does this too. */
  readonly discard = (): void => {
    for (const draft of this.#drafts.splice(0)) draft.discard();
    this.#watchProcess('off');
  };

  readonly #interrupt = (signal: NodeJS.Signals): void => {
    this.discard();
    // Dying by the signal tells a calling shell to stop as well.
    process.kill(process.pid, signal);
  };

  #watchProcess(turn: 'on' | 'off'): void {
    process[turn]('exit', this.discard);
    for (const signal of SIGNALS) process[turn](signal, this.#interrupt);
  }

  #protectInputs(path: string): void {
    const target = statOf(path);
    const input =
      target?.isFile() &&
      this.#inputs.find(({ stat }) => stat?.ino === target.ino && stat.dev === target.dev);
    if (input)
      fail(
        `'${path}' is an input, and the output would replace it`,
        undefined,
        'write the output somewhere else',
      );
  }
}

/** Writes one file, whole or not at all. */
export function writeOutputFile(path: string, content: string | Uint8Array, inputs: readonly string[]): void {
  const files = new OutputFiles(inputs);
  files.write(path, content);
  files.commit();
}
