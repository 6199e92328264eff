export { interpreterEngine as compiledEngine } from '../interpreter/interpreter.js';
