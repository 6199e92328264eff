/** The flags that name captures, and the files and pipes behind them. */
import { closeSync, constants, createReadStream, fstatSync, openSync, readSync, statSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { InvalidArgumentError, type Command } from 'commander';
import type { Replication } from '../arch/replication.js';
import { openCapture } from '../capture/formats.js';
import type { CaptureReader, ReaderOptions } from '../capture/reader.js';
import { sourceOfChunks, type ByteSource } from '../capture/window.js';
import { describeSystemError } from '../files.js';
import { fail, suggest } from '../syntax/diagnostics.js';

export interface CaptureFlags {
  input: { port: number; path: string }[];
  interface?: Map<string, number>;
  interfacesAsPorts?: boolean;
  wrapEthernet?: boolean;
}

/** One input's window fits the processor's cache; hundreds of them share a budget. */
const [MIN_WINDOW_BYTES, MAX_WINDOW_BYTES, ALL_WINDOWS_BYTES] = [16 << 10, 256 << 10, 16 << 20];

function addInput(text: string, earlier: CaptureFlags['input'] = []): CaptureFlags['input'] {
  const [, port = '0', path] = /^(?:(\d+)@)?(.*)$/s.exec(text)!;
  if (path === '') throw new InvalidArgumentError('It must name a file.');
  if (path === '-' && earlier.some((input) => input.path === '-'))
    throw new InvalidArgumentError('Standard input can be read only once.');
  return [...earlier, { port: Number(port), path }];
}

function addInterface(text: string, earlier = new Map<string, number>()): Map<string, number> {
  const [, name, port] = /^(.+)=(\d+)$/.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError('It must look like eth0=1 or 0=1.');
  return earlier.set(name, Number(port));
}

export const withCaptureFlags = (command: Command): Command =>
  command
    .requiredOption(
      '-i, --input <[port@]file>',
      'a capture and the port that it arrives on; - is standard input',
      addInput,
    )
    .option(
      '--interface <name=port>',
      'the port of a pcapng interface, given by name or number',
      addInterface,
    )
    .option('--interfaces-as-ports', "add the number of each pcapng interface to its capture's port")
    .option('--wrap-ethernet', 'give Linux cooked, raw IP and loopback packets an Ethernet header');

const nameOf = (path: string): string => (path === '-' ? 'standard input' : path);

function cannotRead(path: string, error: unknown): never {
  fail(`cannot read '${nameOf(path)}': ${describeSystemError(error)}`);
}

async function openPipe(path: string, isFifo: boolean): Promise<Readable> {
  if (path === '-') return process.stdin;
  if (!isFifo || process.platform !== 'linux') return createReadStream(path);
  // A file stream waits in one of four threads, and cannot be given up while it does. Linux can poll a FIFO.
  const { Socket } = await import('node:net');
  return new Socket({ fd: openSync(path, constants.O_RDONLY | constants.O_NONBLOCK), writable: false });
}

/** The captures of one command. */
export class CaptureInputs {
  /** Of the files as they are stored. The total is infinite if one is a pipe. */
  bytesRead = 0;
  totalBytes = 0;
  /** The names and numbers of the interfaces that the captures have described. */
  readonly #interfaces = new Set<string>();
  readonly #streams: Readable[] = [];

  constructor(
    private readonly flags: CaptureFlags,
    private readonly ports: Pick<Replication, 'requirePort'>,
  ) {
    for (const port of [...flags.input.map((input) => input.port), ...(flags.interface?.values() ?? [])])
      ports.requirePort(port);
  }

  /** How to read one of the inputs. */
  optionsOf({ port, path }: CaptureFlags['input'][number]): ReaderOptions {
    const { interface: mapped, interfacesAsPorts, wrapEthernet } = this.flags;
    const portOf = (index: number, name: string | undefined): number => {
      const keys = name === undefined ? [`${index}`] : [name, `${index}`];
      if (mapped) keys.forEach((key) => this.#interfaces.add(key));
      const chosen =
        keys.map((key) => mapped?.get(key)).find((each) => each !== undefined) ??
        port + (interfacesAsPorts ? index : 0);
      this.ports.requirePort(chosen);
      return chosen;
    };
    return { name: nameOf(path), portOf, wrapEthernet, wrapOption: '--wrap-ethernet' };
  }

  async open(): Promise<CaptureReader[]> {
    const { input: inputs } = this.flags;
    const windowBytes = Math.max(
      MIN_WINDOW_BYTES,
      Math.min(MAX_WINDOW_BYTES, Math.floor(ALL_WINDOWS_BYTES / inputs.length)),
    );
    // All are opened before any is read, as one program may be waiting to write several pipes.
    const sources = [];
    for (const { path } of inputs) sources.push(await this.#sourceOf(path));
    const readers = [];
    for (const [index, { source, piped }] of sources.entries())
      readers.push(await openCapture(source, { ...this.optionsOf(inputs[index]), windowBytes, piped }));
    return readers;
  }

  /** Lets go of pipes, which would keep the process waiting. */
  close(): void {
    for (const stream of this.#streams) stream.destroy();
  }

  /** For when the captures are read to their ends. */
  warnings(): string[] {
    return [...(this.flags.interface?.keys() ?? [])]
      .filter((name) => !this.#interfaces.has(name))
      .map((name) =>
        [`no capture has an interface '${name}'`, suggest(name, this.#interfaces)].filter(Boolean).join('; '),
      );
  }

  async #sourceOf(path: string): Promise<{ source: ByteSource; piped: boolean }> {
    if (path === '-' && process.stdin.isTTY)
      fail('standard input is a terminal', undefined, 'pipe a capture into it, or name a file');
    try {
      const stat = path === '-' ? fstatSync(0) : statSync(path);
      const piped = !stat.isFile() && !stat.isDirectory();
      this.totalBytes += piped ? Infinity : stat.size;
      return {
        source: piped ? this.#pipeSource(path, await openPipe(path, stat.isFIFO())) : this.#fileSource(path),
        piped,
      };
    } catch (error) {
      cannotRead(path, error);
    }
  }

  #fileSource(path: string): ByteSource {
    const descriptor = path === '-' ? 0 : openSync(path, 'r');
    return {
      read: async (room) => {
        try {
          const count = readSync(descriptor, room);
          this.bytesRead += count;
          if (count === 0 && path !== '-') closeSync(descriptor);
          return count;
        } catch (error) {
          cannotRead(path, error);
        }
      },
    };
  }

  #pipeSource(path: string, stream: Readable): ByteSource {
    this.#streams.push(stream);
    // The error comes again from the first read.
    stream.on('error', () => {});
    const source = sourceOfChunks(stream[Symbol.asyncIterator]());
    return { read: (room) => source.read(room).catch((error) => cannotRead(path, error)) };
  }
}
