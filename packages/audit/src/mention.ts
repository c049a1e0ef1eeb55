/** A port number in a file. Nothing else of its line is kept, since that can hold a secret. */
export interface Mention {
  port: number;
  protocol: 'tcp' | 'udp';
  line: number;
  /** Whether something binds the port, or only connects to it. */
  role: 'listens' | 'uses';
  /** The variable, script or compose service that names it. */
  name: string;
  /** Which of several programs in one file it belongs to. */
  program?: string;
}

export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split('\n').length;
}
