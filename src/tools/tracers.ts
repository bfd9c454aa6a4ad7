// Tracers wrap a package as it is required. For ES modules each needs a loader of its own, which only the owner can set up.

import type { Tool } from './tool.js';

const facts = { tracesRequire: true, patchesBuiltins: ['http', 'https', 'net', 'dns', 'fs', 'child_process'] };

export const tracers: Tool[] = [
  {
    name: 'OpenTelemetry',
    docs: 'https://github.com/open-telemetry/opentelemetry-js/blob/main/doc/esm-support.md',
    packages: ['@opentelemetry/auto-instrumentations-node', '@opentelemetry/instrumentation'],
    ...facts,
  },
  {
    name: 'Sentry',
    docs: 'https://docs.sentry.io/platforms/javascript/guides/node/install/esm/',
    packages: ['@sentry/node', '@sentry/nestjs', '@sentry/aws-serverless'],
    ...facts,
  },
  {
    name: 'dd-trace',
    docs: 'https://docs.datadoghq.com/tracing/trace_collection/dd_libraries/nodejs/',
    ...facts,
  },
  {
    name: 'New Relic',
    docs: 'https://docs.newrelic.com/docs/apm/agents/nodejs-agent/installation-configuration/es-modules/',
    packages: ['newrelic'],
    scriptConfig: { name: /^newrelic\.js$/, loading: 'fixed-name', cjsSince: '9.1.0' },
    ...facts,
  },
];
