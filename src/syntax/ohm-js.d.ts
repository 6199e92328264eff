import 'ohm-js';

// ohm-js exports makeRecipe, but its own declarations leave it out.
declare module 'ohm-js' {
  export function makeRecipe(recipe: unknown): Grammar;
}
