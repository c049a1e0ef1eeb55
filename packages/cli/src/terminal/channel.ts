import { Prefixes } from './prefixes.ts';
import { errorStyle, style } from './style.ts';
import { wrapWords } from './table.ts';

/** A stream with its colours, its width and its service prefixes. */
export class Channel {
  readonly style: typeof style;
  readonly prefixes: Prefixes;

  constructor(readonly stream: NodeJS.WriteStream) {
    this.style = stream === process.stderr ? errorStyle : style;
    this.prefixes = new Prefixes(this.style.isColorSupported);
  }

  print(...lines: string[]): void {
    this.stream.write(`${lines.join('\n')}\n`);
  }

  /** Wraps a sentence on a terminal, with its later lines indented. */
  wrap(text: string, indent = 2): string {
    const width = this.stream.isTTY ? this.stream.columns || 80 : Number.POSITIVE_INFINITY;
    return wrapWords(text, width - indent).join(`\n${' '.repeat(indent)}`);
  }
}
