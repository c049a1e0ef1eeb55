import { count } from '@port-daddy/system';

const FIRST_REPORT_MS = 5000;
const LONGEST_GAP_MS = 20_000;

/** Follows an installer's output, and says now and then how far it is. */
export class Progress {
  private output = '';
  private timer?: NodeJS.Timeout;
  private readonly start = Date.now();

  constructor(
    private readonly title: string,
    private readonly notice?: (message: string) => void,
  ) {
    this.reportAfter(FIRST_REPORT_MS);
  }

  readonly read = (text: string): void => {
    this.output += text;
  };

  private stage(): string {
    const total = /Install: (\d+) packages/.exec(this.output)?.[1];
    const size = /Total download: ([1-9]\d*[kMG]B)/.exec(this.output)?.[1];
    const linked = this.output.match(/^Linking /gm)?.length;
    if (total && linked) return `installing package ${linked} of ${total}`;
    if (total) return `downloading ${count(Number(total), 'package')}${size ? `, ${size}` : ''}`;
    if (/(Preparing|Executing) transaction/.test(this.output)) return 'installing';
    return /Downloading and Extracting/.test(this.output) ? 'downloading' : "reading conda-forge's index";
  }

  private reportAfter(gap: number): void {
    this.timer = setTimeout(() => {
      this.notice?.(
        `Still fetching ${this.title} after ${Math.round((Date.now() - this.start) / 1000)}s: ${this.stage()}.`,
      );
      this.reportAfter(Math.min(gap + FIRST_REPORT_MS / 2, LONGEST_GAP_MS));
    }, gap);
  }

  end(): void {
    clearTimeout(this.timer);
  }
}
