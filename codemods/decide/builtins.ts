// An import of a name that a builtin lacks fails before any code runs, where `require` only gave undefined.
// The lists compare the names that Node 14.18, 20.20, 22.22, 24.16 and 26.10 export.

import { builtinModules, createRequire } from 'node:module';

import { memoize } from '../../src/core/collections.js';
import type { NodeTarget } from '../plan/node-target.js';

type NamesByModule = Record<string, string | undefined>;

/** In Node 20, and gone from a later release. */
const REMOVED: NamesByModule = {
  assert: 'CallTracker',
  buffer: 'SlowBuffer',
  constants: 'EXTENSIONLESS_FORMAT_JAVASCRIPT EXTENSIONLESS_FORMAT_WASM',
  crypto: 'Cipher Decipher',
  dgram: '_createSocketHandle',
  fs: 'F_OK R_OK W_OK X_OK',
  module: '_debug',
  net: '_setSimultaneousAccepts',
  process: 'assert',
  timers: '_unrefActive active enroll unenroll',
  tls: 'createSecurePair',
  util: `isBoolean isBuffer isDate isError isFunction isNull isNullOrUndefined isNumber isObject isPrimitive
    isRegExp isString isSymbol isUndefined log`,
};

/** Not yet in Node 20. */
const AFTER_NODE_20: NamesByModule = {
  assert: 'Assert partialDeepStrictEqual',
  constants: 'RSA_SSLV23_PADDING UV_FS_O_RANDOM UV_FS_O_SEQUENTIAL UV_FS_O_SHORT_LIVED UV_FS_O_TEMPORARY',
  crypto: 'argon2 argon2Sync createMac decapsulate encapsulate getMacs parsePKCS12 randomUUIDv7',
  diagnostics_channel: 'BoundedChannel boundedChannel',
  dns: 'resolveTlsa',
  'dns/promises': 'resolveTlsa',
  fs: 'Utf8Stream glob globSync mkdtempDisposableSync openAsBlobSync',
  'fs/promises': 'glob mkdtempDisposable',
  http: 'CloseEvent MessageEvent WebSocket setGlobalProxyFromEnv',
  module: `constants enableCompileCache findPackageJSON flushCompileCache getCompileCacheDir
    getSourceMapsSupport registerHooks setSourceMapsSupport stripTypeScriptTypes`,
  net: 'BoundSocket _TransferredBoundSocket',
  perf_hooks: 'createSlidingWindowHistogram eventLoopUtilization importHistogram timerify',
  process: 'addUncaughtExceptionCaptureCallback execve finalization ref threadCpuUsage unref',
  'stream/consumers': 'bytes',
  'stream/web': 'ReadableStreamTee',
  tls: 'getCACertificates getCertificateCompressionAlgorithms setDefaultCACertificates',
  url: 'URLPattern fileURLToPathBuffer',
  util: `convertProcessSignalToExitCode debounce diff getCallSite getCallSites getSystemErrorMessage
    markPromiseAsHandled setTraceSigInt throttle`,
  'util/types': 'isFloat16Array',
  v8: `getCppHeapStatistics isStringOneByteRepresentation setHeapProfileNearHeapLimit startCpuProfile
    startHeapProfile`,
  worker_threads: 'isInternalThread isMarkedAsUntransferable locks markAsUncloneable threadName',
  zlib: `ZipBuffer ZipEntry ZipFile ZstdCompress ZstdDecompress createZipArchive createZipArchiveSync
    createZstdCompress createZstdDecompress getMaxZipContentSize setMaxZipContentSize zipFiles
    zstdCompress zstdCompressSync zstdDecompress zstdDecompressSync`,
  test: 'assert expectFailure getTestContext snapshot',
};

/** Not yet in Node 14, in a module that it has. */
const AFTER_NODE_14: NamesByModule = {
  async_hooks: 'asyncWrapProviders',
  buffer: 'File isAscii isUtf8 resolveObjectURL',
  cluster: 'isPrimary setupPrimary',
  console: 'createTask',
  constants: 'EXTENSIONLESS_FORMAT_JAVASCRIPT EXTENSIONLESS_FORMAT_WASM',
  crypto: `X509Certificate checkPrime checkPrimeSync generateKey generateKeySync generatePrime
    generatePrimeSync getCipherInfo getRandomValues hash hkdf hkdfSync secureHeapUsed subtle webcrypto`,
  diagnostics_channel: 'subscribe tracingChannel unsubscribe',
  dns: 'getDefaultResultOrder',
  events: 'EventEmitterAsyncResource addAbortListener getMaxListeners',
  fs: 'cp cpSync openAsBlob statfs statfsSync',
  'fs/promises': 'constants cp statfs',
  http: 'setMaxIdleHTTPParsers',
  http2: 'performServerHandshake',
  module: 'isBuiltin register',
  net: `getDefaultAutoSelectFamily getDefaultAutoSelectFamilyAttemptTimeout setDefaultAutoSelectFamily
    setDefaultAutoSelectFamilyAttemptTimeout`,
  os: 'availableParallelism machine',
  path: 'matchesGlob',
  perf_hooks: `Performance PerformanceEntry PerformanceMark PerformanceMeasure PerformanceObserverEntryList
    PerformanceResourceTiming`,
  process: `availableMemory constrainedMemory exitCode getActiveResourcesInfo getBuiltinModule loadEnvFile
    report sourceMapsEnabled`,
  readline: 'promises',
  stream: `_isArrayBufferView addAbortSignal compose destroy duplexPair getDefaultHighWaterMark isDestroyed
    isDisturbed isErrored isReadable isWritable promises setDefaultHighWaterMark`,
  timers: 'promises',
  util: `MIMEParams MIMEType aborted parseArgs parseEnv stripVTControlCharacters styleText
    transferableAbortController transferableAbortSignal`,
  v8: 'GCProfiler promiseHooks queryObjects setHeapSnapshotNearHeapLimit startupSnapshot',
  vm: 'constants',
  worker_threads: 'BroadcastChannel postMessageToThread',
  zlib: 'crc32',
};

/** Loading one of these warns, changes the process, or fails in some builds of Node. */
const BUILTINS_WITH_EFFECTS = /^(?:_|punycode|sys|wasi|domain|repl|inspector|trace_events|sqlite|sea|test)/;

export function isInertBuiltin(name: string): boolean {
  return builtinModules.includes(name) && !BUILTINS_WITH_EFFECTS.test(name);
}

export function requireBuiltin(name: string): object {
  return createRequire(import.meta.url)(`node:${name}`) as object;
}

/** Those of the Node that runs us. */
export const builtinNames = memoize((name: string): string[] => {
  return isInertBuiltin(name) || name === 'test' ? Object.keys(requireBuiltin(name)) : [];
});

function isListed(table: NamesByModule, builtin: string, name: string): boolean {
  return table[builtin.replace('/strict', '')]?.split(/\s+/).includes(name) ?? false;
}

export function isRemovedName(builtin: string, name: string): boolean {
  return isListed(REMOVED, builtin, name);
}

/** Whether the target and every later Node export the name. */
export function isInEveryNode(builtin: string, name: string, { requireEsm }: NodeTarget): boolean {
  const lacking = [REMOVED, AFTER_NODE_20, ...(requireEsm ? [] : [AFTER_NODE_14])];
  return builtinNames(builtin).includes(name) && !lacking.some((table) => isListed(table, builtin, name));
}
