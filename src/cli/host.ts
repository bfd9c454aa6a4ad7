export const EXIT_SUCCESS = 0;
export const EXIT_CHECK_FAILED = 1;
export const EXIT_FAILURE = 2;

export interface Output {
  isTTY?: boolean;
  write(chunk: string | Uint8Array): unknown;
}

/** The part of `process` that commands use. */
export interface Host {
  cwd(): string;
  env: NodeJS.ProcessEnv;
  stdout: Output;
  stderr: Output;
}

/** Says one line on stderr, which keeps stdout for the report. */
export function tell(host: Host, message: string): void {
  host.stderr.write(`esmith: ${oneLine(message)}\n`);
}

/** File names and quoted code may hold line breaks, or escapes that a terminal would obey. */
export function oneLine(text: string): string {
  return text
    .trim()
    .replace(/\s*[\r\n]\s*/g, ' ')
    .replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`);
}
