declare module 'bigint-buffer/dist/browser.js' {
  export { toBigIntBE, toBufferBE } from 'bigint-buffer';
}
