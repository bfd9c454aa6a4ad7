import { isUtf8 } from 'node:buffer';

export type Encoding = 'utf8' | 'utf8-bom' | 'latin1' | 'utf16le' | 'utf16be';

export interface DecodedText {
  /** Without the byte order mark. */
  text: string;
  encoding: Encoding;
}

/** `encode` gives the same bytes back. What is not valid UTF-8 is read as Latin-1, where every byte is a character. */
export function decode(bytes: Buffer): DecodedText {
  const mark = bytes.length % 2 === 0 ? bytes.toString('hex', 0, 2) : '';
  if (mark === 'fffe') return { text: bytes.toString('utf16le', 2), encoding: 'utf16le' };
  if (mark === 'feff') return { text: Buffer.from(bytes).swap16().toString('utf16le', 2), encoding: 'utf16be' };
  if (!isUtf8(bytes)) return { text: bytes.toString('latin1'), encoding: 'latin1' };
  const text = bytes.toString('utf8');
  return text.startsWith('\uFEFF') ? { text: text.slice(1), encoding: 'utf8-bom' } : { text, encoding: 'utf8' };
}

export function encode({ text, encoding }: DecodedText): Buffer {
  switch (encoding) {
    case 'utf8-bom':
      return Buffer.from(`\uFEFF${text}`);
    case 'utf16le':
      return Buffer.from(`\uFEFF${text}`, 'utf16le');
    case 'utf16be':
      return Buffer.from(`\uFEFF${text}`, 'utf16le').swap16();
    default:
      return Buffer.from(text, encoding);
  }
}
